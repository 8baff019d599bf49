-- Runs pandoc-refer, and tells it what a JSON filter cannot see.
-- Use it as: pandoc --lua-filter refer.lua
-- For Quarto, "pandoc-refer --quarto-extension" installs it.

local PROGRAM = "pandoc-refer"
local is_windows = pandoc.system.os == "mingw32"

local function strings(values)
  local list = {}
  for number, value in ipairs(values) do
    list[number] = pandoc.MetaString(value)
  end
  return pandoc.MetaList(list)
end

local function first_line(path)
  local file = io.open(path)
  if not file then
    return nil
  end
  local line = file:read("l") or ""
  file:close()
  return line
end

-- PATH; then Quarto's Python; then the virtual environments from here upwards; and last,
-- the folder from which the extension was installed.
local function folders_to_search()
  local folders = pandoc.List(pandoc.path.split_search_path(os.getenv("PATH") or ""))
  if os.getenv("QUARTO_PYTHON") then
    folders:insert(pandoc.path.directory(os.getenv("QUARTO_PYTHON")))
  end
  local folder, below = pandoc.system.get_working_directory(), nil
  while folder ~= below do
    for _, name in ipairs({ ".venv", "venv", "env" }) do
      folders:insert(pandoc.path.join({ folder, name, is_windows and "Scripts" or "bin" }))
    end
    folder, below = pandoc.path.directory(folder), folder
  end
  local installed_from = first_line(quarto.utils.resolve_path("installed-from.txt"))
  return folders .. { installed_from }
end

-- Quarto is often started by an editor, in which no virtual environment is active.
local function program_for_quarto()
  for _, folder in ipairs(folders_to_search()) do
    local path = pandoc.path.join({ folder, is_windows and PROGRAM .. ".exe" or PROGRAM })
    if first_line(path) then
      return path
    end
  end
  io.stderr:write(
    "refer: cannot find the program pandoc-refer. Install refer-bridge, with\n",
    "  pip install .\n",
    "in a clone of it, and run 'pandoc-refer --quarto-extension' here again.\n"
  )
  os.exit(1)
end

-- Whether one of the conditions of Quarto's conditional content holds, such as format="html".
local function holds(kind, value, meta)
  if kind == "format" then
    return quarto.doc.is_format(value)
  elseif kind == "profile" then
    return pandoc.List(quarto.project.profile or {}):includes(value)
  end
  for name in value:gmatch("[^.]+") do
    meta = type(meta) == "table" and meta[name]
  end
  return meta == true
end

-- Quarto takes these out only after us, and their citations must not reach the list.
local function without_hidden_spans(document)
  local function unless_hidden(span)
    local hides = span.classes:includes("content-hidden")
    if not (hides or span.classes:includes("content-visible")) then
      return nil
    end
    local applies = true
    for _, kind in ipairs({ "format", "profile", "meta" }) do
      local when, unless = span.attributes["when-" .. kind], span.attributes["unless-" .. kind]
      applies = applies and not (when and not holds(kind, when, document.meta))
      applies = applies and not (unless and holds(kind, unless, document.meta))
    end
    return applies == hides and {} or nil
  end
  return document:walk({ Span = unless_hidden })
end

function Pandoc(document)
  local facts = {
    ["resource-path"] = strings(PANDOC_STATE.resource_path),
    ["data-dir"] = pandoc.MetaString(PANDOC_STATE.user_data_dir or ""),
    ["inputs"] = strings(PANDOC_STATE.input_files),
    ["cite-method"] = pandoc.MetaString(tostring(PANDOC_WRITER_OPTIONS.cite_method)),
    ["top-level-division"] = pandoc.MetaString(tostring(PANDOC_WRITER_OPTIONS.top_level_division)),
  }
  if quarto then -- It gives pandoc a temporary copy of the document.
    facts["quarto-document"] = pandoc.MetaString(quarto.doc.input_file or "")
    facts["quarto-project"] = pandoc.MetaString(quarto.project.directory or "")
    facts["quarto-output"] = pandoc.MetaString(quarto.project.output_directory or "")
    facts["quarto-version"] = pandoc.MetaString(tostring(quarto.version))
    document = without_hidden_spans(document)
  end
  document.meta["refer-invocation"] = pandoc.MetaMap(facts)
  local program = quarto and program_for_quarto() or PROGRAM
  return pandoc.utils.run_json_filter(document, program, { FORMAT })
end

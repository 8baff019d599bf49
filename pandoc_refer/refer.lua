-- Runs pandoc-refer, and tells it what a JSON filter cannot see.
-- Use it as: pandoc --lua-filter refer.lua

local function strings(values)
  local list = {}
  for number, value in ipairs(values) do
    list[number] = pandoc.MetaString(value)
  end
  return pandoc.MetaList(list)
end

function Pandoc(document)
  document.meta["refer-invocation"] = pandoc.MetaMap({
    ["resource-path"] = strings(PANDOC_STATE.resource_path),
    ["data-dir"] = pandoc.MetaString(PANDOC_STATE.user_data_dir or ""),
    ["inputs"] = strings(PANDOC_STATE.input_files),
    ["cite-method"] = pandoc.MetaString(tostring(PANDOC_WRITER_OPTIONS.cite_method)),
  })
  return pandoc.utils.run_json_filter(document, "pandoc-refer", { FORMAT })
end

-- What a writer does in Neovim: complete a citation, hover, take a quick fix, and rename a key.

local function wait_until(what, is_done)
  assert(vim.wait(30000, is_done, 20), "waited in vain for " .. what)
end

local function has(text)
  return vim.fn.search("\\V" .. text, "cnw") > 0
end

local function go_to(text)
  assert(vim.fn.search("\\V" .. text, "cw") > 0, "found no " .. text)
end

local function session()
  wait_until("the server", function() return #vim.lsp.get_clients({ bufnr = 0 }) > 0 end)
  local client = vim.lsp.get_clients({ bufnr = 0 })[1]

  go_to("literate")
  vim.cmd("normal! 8l")
  if vim.fn.col(".") == 8 then -- The word ends its line.
    vim.o.virtualedit = "onemore"
    vim.cmd("normal! l")
  end
  local cursor = vim.lsp.util.make_position_params(0, client.offset_encoding)
  local offer = client:request_sync("textDocument/completion", cursor, 30000, 0).result.items[1]
  vim.lsp.util.apply_text_edits({ offer.textEdit }, vim.fn.bufnr(), client.offset_encoding)

  go_to("knuth84")
  vim.lsp.buf.hover()
  wait_until("the hover", function() return #vim.api.nvim_list_wins() == 2 end)
  local window = vim.api.nvim_list_wins()[2]
  local hover = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, false)
  vim.api.nvim_win_close(window, true)

  wait_until("one diagnostic", function()
    local problems = vim.diagnostic.get(0)
    return #problems == 1 and problems[1].message:find("knuth68") ~= nil
  end)
  vim.diagnostic.jump({ count = 1 })
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action) return action.title:find("^Cite knuth86") ~= nil end,
  })
  wait_until("the quick fix", function() return has("knuth86") end)

  go_to("knuth84")
  vim.lsp.buf.rename("Knuth:LP")
  wait_until("the new key", function() return has("Knuth:LP") end)
  vim.cmd("silent wall")
  io.stdout:write(vim.json.encode({ hover = table.concat(hover, "\n") }))
end

local succeeded, failure = pcall(session)
io.stderr:write(tostring(failure))
vim.cmd(succeeded and "qall!" or "cquit")

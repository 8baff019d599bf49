vim.filetype.add({ extension = { ms = "nroff" } })
vim.lsp.config("refer", {
  cmd = { "refer-lsp" },
  filetypes = { "markdown", "quarto", "rmd", "rst", "python", "nroff", "groff", "bib", "json" },
  root_markers = { ".git" },
})
vim.lsp.enable("refer")

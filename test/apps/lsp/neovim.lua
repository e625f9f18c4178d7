-- Drives the server as a user of Neovim would, and writes what it saw to seen.json.
local seen = {}

local function cursor_after(piece)
  for row, line in ipairs(vim.api.nvim_buf_get_lines(0, 0, -1, true)) do
    local _, last = line:find(piece, 1, true)
    if last then
      return { line = row - 1, character = last }
    end
  end
  error('no line has ' .. piece)
end

local function replace(piece, text)
  local at = cursor_after(piece)
  vim.api.nvim_buf_set_text(0, at.line, at.character - #piece, at.line, at.character, { text })
end

local function ask(method, params)
  params.textDocument = { uri = vim.uri_from_bufnr(0) }
  local _, answer = next(assert(vim.lsp.buf_request_sync(0, 'textDocument/' .. method, params, 25000)))
  return assert(answer.result, vim.inspect(answer))
end

local function errors_once(count)
  local function errors()
    return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
  end
  assert(vim.wait(25000, function() return #errors() == count and #vim.diagnostic.get(0) > 0 end, 20), 'no diagnostics came')
  return vim.tbl_map(function(each) return each.message end, errors())
end

local function session()
  vim.cmd('edit pipeline.yaml')
  local config = { name = 'plumbline', cmd = { vim.env.NODE, vim.env.BIN, 'lsp', '--stdio' }, root_dir = vim.fn.getcwd() }
  vim.lsp.buf_attach_client(0, (vim.lsp.start or vim.lsp.start_client)(config))
  errors_once(0)

  replace('[push]', '[psuh]')
  seen.appeared = errors_once(1)
  replace('[psuh]', '[push]')
  seen.cleared = #errors_once(0)

  local items = ask('completion', { position = cursor_after('value: $(tasks.') })
  seen.completions = vim.tbl_map(function(item) return item.label end, items)
  seen.hover = ask('hover', { position = cursor_after('name: ma') }).contents.value
  seen.definition = vim.uri_to_fname(ask('definition', { position = cursor_after('{name: bu') })[1].uri)

  vim.lsp.util.apply_workspace_edit(ask('rename', { position = cursor_after('results.im'), newName = 'digest' }), 'utf-16')
  local at = cursor_after('results.di')
  -- An edit of another buffer reaches the server once that buffer is saved.
  vim.cmd('silent wall')
  assert(vim.wait(25000, function()
    for _, action in ipairs(ask('codeAction', { range = { start = at, ['end'] = at }, context = { diagnostics = {} } })) do
      if action.title:find('the guard of') then
        vim.lsp.util.apply_workspace_edit(action.edit, 'utf-16')
        return true
      end
    end
  end, 100), 'no action came')
  vim.cmd('silent wall')
end

local succeeded, failure = pcall(session)
seen.failure = not succeeded and tostring(failure) or nil
vim.fn.writefile({ vim.json.encode(seen) }, 'seen.json')
vim.cmd('qall!')

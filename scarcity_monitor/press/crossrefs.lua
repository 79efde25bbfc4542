-- Sets cross-references apart from citations before citeproc sees them.
local kinds = { fig = true, tbl = true, eq = true, sec = true }

local function is_label(citation)
  return kinds[citation.id:lower():match("^(%a+)%-") or ""]
end

local function link(citation)
  local label = citation.id:sub(1, 1):lower() .. citation.id:sub(2)
  local attributes = { ref = label }
  if citation.mode == "SuppressAuthor" then attributes["data-prefix"] = "" end
  if #citation.prefix > 0 then
    attributes["data-prefix"] = pandoc.utils.stringify(citation.prefix) .. "\u{a0}"
  end
  return pandoc.Link({}, "#" .. label, "", pandoc.Attr("", { "xref" }, attributes))
end

function Cite(cite)
  local labels = cite.citations:filter(is_label)
  if #labels == 0 then return nil end
  local inlines = pandoc.Inlines({})
  for position, citation in ipairs(labels) do
    if position > 1 then inlines:extend({ pandoc.Str(","), pandoc.Space() }) end
    inlines:insert(link(citation))
    inlines:extend(citation.suffix)
  end
  -- Pandoc reads `@eq-x [@source]` as one citation; the source stays one.
  local sources = cite.citations:filter(function(citation) return not is_label(citation) end)
  if #sources > 0 then inlines:extend({ pandoc.Space(), pandoc.Cite(cite.content, sources) }) end
  return inlines
end

-- Sends each token of the queue once. With BENCH_SUCCESSOR, that field of each reply joins the queue.

local tally, shape, queue = require("tally"), require("shape"), require("queue")
local field = os.getenv("BENCH_SUCCESSOR")

function request()
  return shape(queue.take())
end

if field then
  local pattern = '"' .. field .. '":"([^"]+)"'

  function response(status, _, body)
    local successor = status == 200 and body:match(pattern)
    if successor then queue.put(successor) else tally.refuse(status, body) end
  end
end

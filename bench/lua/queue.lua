-- The wrk side of harness/token_queue.ts: a file that is read forwards only, and appended to.

local path = os.getenv("BENCH_QUEUE")
local reader, writer = assert(io.open(path, "r")), assert(io.open(path, "a"))
counts.offset = tonumber(os.getenv("BENCH_OFFSET"))
counts.waiting = tonumber(os.getenv("BENCH_WAITING"))
local flushed = counts.waiting
reader:seek("set", counts.offset)

local queue = {}

function queue.take()
  if flushed == 0 then
    writer:flush()
    flushed = counts.waiting
    assert(flushed > 0, "the tokens ran out")
  end
  local token = reader:read("*l")
  flushed = flushed - 1
  counts.waiting = counts.waiting - 1
  counts.offset = counts.offset + #token + 1
  return token
end

function queue.put(token)
  writer:write(token, "\n")
  counts.waiting = counts.waiting + 1
end

return queue

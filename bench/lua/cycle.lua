-- Sends the lines of BENCH_VALUES in turn, over and over.

local tally, shape = require("tally"), require("shape")
local expected = os.getenv("BENCH_EXPECT")
local requests, position = {}, 0

function init()
  for value in io.lines(os.getenv("BENCH_VALUES")) do requests[#requests + 1] = shape(value) end
end

function request()
  position = position % #requests + 1
  return requests[position]
end

-- Only on demand: reading replies would make wrk the limit for the fastest servers. It counts 4xx and 5xx anyway.
if expected then
  function response(status, _, body)
    if status ~= 200 or not (body or ""):find(expected, 1, true) then tally.refuse(status, body) end
    counts.lastReplyAt = tally.seconds()
    counts.firstReplyAt = counts.firstReplyAt or counts.lastReplyAt
  end
end

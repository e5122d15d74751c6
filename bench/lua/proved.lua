-- Sends each line of the queue once. A line is a request's headers, as names and values with tabs between them.

require("tally")
local queue = require("queue")
local method = os.getenv("BENCH_METHOD")

function request()
  for name, value in queue.take():gmatch("([^\t]+)\t([^\t]+)") do wrk.headers[name] = value end
  return wrk.format(method, nil, nil, method == "POST" and "" or nil)
end

-- What a script counts, printed with wrk's own figures as one line of JSON. wrk runs with one thread.

local ffi = require("ffi")
ffi.cdef([[
  typedef struct { long seconds; long nanoseconds; } bench_time;
  int clock_gettime(int clock, bench_time *time);
]])

local CLOCK_MONOTONIC = 1
local time = ffi.new("bench_time")
local worker

-- Global, because `done` runs in another Lua state and can fetch only globals.
counts = { refused = 0 }

function setup(thread)
  worker = thread
end

function done(summary, latency)
  local errors = summary.errors
  local fields = {}
  for name, value in pairs(worker:get("counts")) do
    fields[#fields + 1] = string.format('"%s":%.6f', name, value)
  end
  print(string.format(
    '{"requests":%d,"seconds":%.6f,"p99Ms":%.3f,"badStatuses":%d,"socketErrors":%d,"timeouts":%d,"counts":{%s}}',
    summary.requests, summary.duration / 1e6, latency:percentile(99) / 1e3, errors.status,
    errors.connect + errors.read + errors.write, errors.timeout, table.concat(fields, ",")
  ))
end

local tally = {}

function tally.seconds()
  ffi.C.clock_gettime(CLOCK_MONOTONIC, time)
  return tonumber(time.seconds) + tonumber(time.nanoseconds) / 1e9
end

function tally.add(name)
  counts[name] = (counts[name] or 0) + 1
end

function tally.refuse(status, body)
  if counts.refused == 0 then print("first refusal: " .. status .. " " .. (body or ""):sub(1, 300)) end
  tally.add("refused")
end

return tally

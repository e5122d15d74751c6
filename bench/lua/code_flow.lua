-- Logs browsers in to an app: asks BENCH_AUTHORIZE with each cookie of BENCH_VALUES in turn, and redeems each code at once.
local tally = require("tally")
local authorize, redemption = os.getenv("BENCH_AUTHORIZE"), os.getenv("BENCH_TEMPLATE")
local form = { ["Content-Type"] = "application/x-www-form-urlencoded" }
local requests, position, codes = {}, 0, {}

function init()
  for cookie in io.lines(os.getenv("BENCH_VALUES")) do
    requests[#requests + 1] = wrk.format("GET", authorize, { Cookie = cookie })
  end
  position = math.floor(tally.seconds() * 1e6) % #requests
end

function request()
  local code = table.remove(codes)
  if code then return wrk.format("POST", nil, form, redemption:format(code)) end
  position = position % #requests + 1
  return requests[position]
end

function response(status, headers, body)
  local code = status == 303 and (headers.location or headers.Location):match("[?&]code=([^&]+)")
  if code then
    codes[#codes + 1] = code
  elseif status == 200 and body:find('"id_token"', 1, true) and body:find('"refresh_token"', 1, true) then
    tally.add("flows")
  else
    tally.refuse(status, body)
  end
end

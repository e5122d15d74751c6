-- Logins and logouts at a fixed rate; of the rest, one request in ten rotates and nine use a recent access token.
-- The sessions that log out are used for nothing else, so no request can lose a race with a logout.

local tally, queue = require("tally"), require("queue")
local RECENT_TOKENS = 5000
local loginsPerSecond = tonumber(os.getenv("BENCH_LOGINS_PER_SECOND"))
local logoutsPerSecond = tonumber(os.getenv("BENCH_LOGOUTS_PER_SECOND"))
local nextLogin, nextLeaver = io.lines(os.getenv("BENCH_LOGINS")), io.lines(os.getenv("BENCH_LEAVERS"))
local recent, received, sent, startedAt = {}, 0, 0, tally.seconds()
counts.login, counts.logout = 0, 0

local function post(name, body)
  tally.add(name)
  return wrk.format("POST", "/" .. name, { ["Content-Type"] = "application/json" }, body)
end

local function withToken(token)
  return '{"refreshToken":"' .. token .. '"}'
end

function request()
  local elapsed = tally.seconds() - startedAt
  if counts.login + 1 <= elapsed * loginsPerSecond then return post("login", assert(nextLogin())) end
  if counts.logout + 1 <= elapsed * logoutsPerSecond then return post("logout", withToken(nextLeaver())) end
  sent = sent + 1
  if received == 0 or sent % 10 == 0 then return post("refresh", withToken(queue.take())) end
  tally.add("me")
  return recent[math.random(#recent)]
end

function response(status, _, body)
  if status == 204 then return end
  if status ~= 200 then return tally.refuse(status, body) end
  local accessToken = body:match('"accessToken":"([^"]+)"')
  if not accessToken then return end
  queue.put(body:match('"refreshToken":"([^"]+)"'))
  recent[received % RECENT_TOKENS + 1] = wrk.format("GET", "/me", { Authorization = "Bearer " .. accessToken })
  received = received + 1
end

-- Puts a value into a request: BENCH_TEMPLATE says how, and BENCH_HEADER where. Without a header it is a POST's body.

local template, header = os.getenv("BENCH_TEMPLATE"), os.getenv("BENCH_HEADER")

return function(value)
  local text = template:format(value)
  if not header then return wrk.format("POST", nil, nil, text) end
  wrk.headers[header] = text
  return wrk.format("GET")
end

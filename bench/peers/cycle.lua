-- Drives whole cycles for one thread of wrk, and prints the counts as JSON on the report's last line.
-- wrk does not say which connection a reply came on, so the next step waits for any free one.

local waiting, new_challenge = {}, nil
-- Global, since `done` runs in another interpreter and can read only a thread's globals.
begun, passed, wrong = 0, 0, 0

function init()
    wrk.headers["Content-Type"] = "application/json"
    new_challenge = wrk.format("GET", "/solved")
end

function request()
    return table.remove(waiting) or new_challenge
end

function response(_, _, body)
    if body == '{"success":true}' then
        passed = passed + 1
    elseif body:find('^{"success":true,"token":') then
        table.insert(waiting, wrk.format("POST", "/validate", nil, body))
    elseif body:find('"challenge":', 1, true) then
        begun = begun + 1
        table.insert(waiting, wrk.format("POST", "/answer", nil, body))
    else
        wrong = wrong + 1
    end
end

local driver

function setup(thread)
    driver = thread
end

function done(summary)
    local errors = driver:get("wrong")
    for _, count in pairs(summary.errors) do
        errors = errors + count
    end
    local counts = '{"begun":%d,"passed":%d,"errors":%d,"seconds":%f}'
    print(counts:format(driver:get("begun"), driver:get("passed"), errors, summary.duration / 1e6))
end

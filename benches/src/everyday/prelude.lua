-- What the Lua twins use. All of it is local, so that LuaJIT treats it as constant.

local abs, ceil, floor, max, min = math.abs, math.ceil, math.floor, math.max, math.min
local cos, sin, log, sqrt, PI = math.cos, math.sin, math.log, math.sqrt, math.pi
local byte, find, sub, gsub = string.byte, string.find, string.sub, string.gsub
local format, lower, upper = string.format, string.lower, string.upper
local concat, date = table.concat, os.date
local pairs, tonumber, tostring, type = pairs, tonumber, tostring, type

-- APL's screen and resources.
local viewport = {width = 1024, height = 600, shape = 'rectangle'}
local RADIUS, MARGIN, GAP = 12, 32, 8

-- Literals that are only looked into are built once.
local BONUS = {free = 0, trial = 0, gold = 10, platinum = 25}
local LIGHTS = {'red', 'amber', 'green'}
local LEVELS = {'debug', 'info', 'warn'}
local EUROPE = {}
for code in ('AT BE DE DK ES FI FR IE IT NL PL SE'):gmatch('%u+') do EUROPE[code] = true end

-- The helpers loop over bytes rather than match patterns, which LuaJIT does not compile.

local function position(list, item)
  for i = 1, #list do
    if list[i] == item then return i - 1 end
  end
  return -1
end

local function size(map)
  local count = 0
  for _ in pairs(map) do count = count + 1 end
  return count
end

local function range(count)
  local list = {}
  for i = 1, count do list[i] = i - 1 end
  return list
end

-- The number of code points.
local function length(text)
  local count = 0
  for i = 1, #text do
    local b = byte(text, i)
    if b < 0x80 or b >= 0xc0 then count = count + 1 end
  end
  return count
end

-- The first `count` code points.
local function prefix(text, count)
  for i = 1, #text do
    local b = byte(text, i)
    if b < 0x80 or b >= 0xc0 then
      if count == 0 then return sub(text, 1, i - 1) end
      count = count - 1
    end
  end
  return text
end

local function trim(text)
  local first, last = 1, #text
  while first <= last and byte(text, first) <= 32 do first = first + 1 end
  while last > first and byte(text, last) <= 32 do last = last - 1 end
  return sub(text, first, last)
end

local function split(text, separator)
  local parts, start = {}, 1
  while true do
    local found = find(text, separator, start, true)
    parts[#parts + 1] = sub(text, start, found and found - 1)
    if not found then return parts end
    start = found + #separator
  end
end

-- The seconds since 1970 of a UTC timestamp.
local function seconds(stamp)
  local year, month = tonumber(sub(stamp, 1, 4)), tonumber(sub(stamp, 6, 7))
  if month < 3 then year, month = year - 1, month + 12 end
  local leap_days = floor(year / 4) - floor(year / 100) + floor(year / 400)
  local days = 365 * year + leap_days + floor((153 * month - 457) / 5) + tonumber(sub(stamp, 9, 10)) - 719469
  local hours = days * 24 + tonumber(sub(stamp, 12, 13))
  return (hours * 60 + tonumber(sub(stamp, 15, 16))) * 60 + tonumber(sub(stamp, 18, 19))
end

import assert from "node:assert/strict";
import { type DateRules, readDate } from "../../../src/features/transfer/adapters/files/fields/dates.ts";

function read(text: string, rules: DateRules = {}) {
  const reading = readDate(text, rules);
  return "value" in reading ? new Date(reading.value).toISOString() : reading.problem;
}

Deno.test("the usual spellings of one moment are read alike", () => {
  const spellings = [
    "2024-03-25T14:30:00Z",
    "2024-03-25 23:30:00.000000+09",
    "2024-03-25 09:00:00 -0530",
    "2024-03-25 14:30:00 UTC",
    "2024/3/25 14:30",
    "2024. 3. 25. 오후 2:30:00",
    "2024년 3월 25일 14:30",
    "25.03.2024 14:30",
    "3/25/2024 2:30 PM",
    "Mon, 25 Mar 2024 14:30:00 GMT",
    "March 25th, 2024 at 2:30 pm",
    "25-Mar-24 14:30",
    "1711377000",
    "1711377000000",
    "45376.6041666667",
  ];
  for (const text of spellings) assert.equal(read(text), "2024-03-25T14:30:00.000Z", text);
});

Deno.test("a date that could start with the day or the month needs the flag, and must fit it", () => {
  assert.match(read("01/02/2024"), /--date-order dmy or --date-order mdy/);
  assert.match(read("24/03/05"), /--date-order dmy, mdy or ymd/);
  assert.equal(read("01/02/2024", { order: "dmy" }), "2024-02-01T00:00:00.000Z");
  assert.equal(read("01/02/2024 12:05 AM", { order: "mdy" }), "2024-01-02T00:05:00.000Z");
  assert.equal(read("24/03/05", { order: "ymd" }), "2024-03-05T00:00:00.000Z");
  assert.match(read("25/03/2024", { order: "mdy" }), /does not fit --date-order mdy/);
});

Deno.test("the time zone applies only to times that name none, with its summer time", () => {
  assert.equal(read("2024-07-01 12:00", { timeZone: "Europe/Berlin" }), "2024-07-01T10:00:00.000Z");
  assert.equal(read("2024-01-01 12:00", { timeZone: "Europe/Berlin" }), "2024-01-01T11:00:00.000Z");
  assert.equal(read("2024-07-01 12:00Z", { timeZone: "Europe/Berlin" }), "2024-07-01T12:00:00.000Z");
});

Deno.test("what is not a date is refused, not rolled over or guessed", () => {
  for (const text of ["2023-02-29", "2024-13-01", "2024-03-25 24:61", "2024-03-25 14:30 CST", "2024", "30:00.0", "x"]) {
    assert.match(read(text), /is not a date/, text);
  }
});

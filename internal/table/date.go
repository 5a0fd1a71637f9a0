package table

import (
	"bytes"
	"fmt"
	"math"
	"time"
)

const secondsInDay = 24 * 60 * 60

// findDates marks the text columns that are mostly ISO dates. The rest of such a column are mistakes.
func (t *Table) findDates() {
	for _, c := range t.columns {
		if c.levels != nil || !c.categorical() || c.numbers > 0 {
			continue
		}
		dates, seen := 0, 0
		for _, x := range c.cells {
			if seen == sampleRows {
				break
			}
			if !x.isText() {
				continue
			}
			seen++
			if _, ok := ParseDate(x.text(t.words)); ok {
				dates++
			}
		}
		c.date = 2*dates > seen
		if dates == 0 {
			t.rewriteLocalDates(c)
		}
	}
}

// ParseDate reads 2024-01-31, with a time and a zone or without, as days since 1970-01-01. With no zone it is UTC.
func ParseDate(text []byte) (days float64, ok bool) {
	const dateLength = len("2024-01-31")
	if len(text) < dateLength || text[4] != '-' && text[4] != '/' || text[7] != text[4] {
		return 0, false
	}
	year, month, day := digits(text[:4]), digits(text[5:7]), digits(text[8:dateLength])
	if year < 0 || month < 1 || month > 12 || day < 1 || civilDays(year, month, day) >= civilDays(year, month+1, 1) {
		return 0, false
	}
	days = float64(civilDays(year, month, day))
	clock := text[dateLength:]
	if len(clock) == 0 {
		return days, true
	}
	seconds, ok := parseClock(clock[1:])
	return days + seconds/secondsInDay, ok && (clock[0] == 'T' || clock[0] == ' ')
}

// FormatDate writes days since 1970-01-01 in ISO form, with the time unless it is midnight.
func FormatDate(days float64) string {
	moment := time.Unix(int64(math.Round(days*secondsInDay)), 0).UTC()
	year, month, day := moment.Date()
	date := fmt.Sprintf("%04d-%02d-%02d", year, int(month), day)
	if days == math.Floor(days) {
		return date
	}
	hour, minute, second := moment.Clock()
	return fmt.Sprintf("%s %02d:%02d:%02d", date, hour, minute, second)
}

// parseClock reads 13:45, 13:45:10.5 or either with a zone, as seconds from midnight in UTC.
func parseClock(text []byte) (seconds float64, ok bool) {
	text = bytes.TrimSuffix(bytes.TrimSuffix(text, []byte("Z")), []byte(" UTC"))
	if at := bytes.IndexAny(text, "+-"); at >= 0 {
		zone := bytes.Replace(text[at+1:], []byte(":"), nil, 1)
		if len(zone) != 2 && len(zone) != 4 || digits(zone) < 0 {
			return 0, false
		}
		seconds = float64(3600*digits(zone[:2]) + 60*digits(zone[2:]))
		if text[at] == '+' {
			seconds = -seconds
		}
		text = bytes.TrimSpace(text[:at])
	}
	if len(text) < 5 || text[2] != ':' {
		return 0, false
	}
	hour, minute, rest := digits(text[:2]), digits(text[3:5]), text[5:]
	if hour < 0 || hour > 24 || minute < 0 || minute > 59 {
		return 0, false
	}
	seconds += float64(3600*hour + 60*minute)
	if len(rest) == 0 {
		return seconds, true
	}
	second, shape := parseNumber(rest[1:])
	return seconds + second, rest[0] == ':' && shape != notNumber && second < 61
}

// digits reads a whole number with no sign, or returns -1.
func digits(text []byte) int {
	n := 0
	for _, b := range text {
		if b-'0' > 9 {
			return -1
		}
		n = 10*n + int(b-'0')
	}
	return n
}

// civilDays counts days from 1970-01-01 in the Gregorian calendar. Its years start in March, so that leap days come last.
func civilDays(year, month, day int) int {
	if month < 3 {
		year, month = year-1, month+12
	}
	return 365*year + year/4 - year/100 + year/400 + (153*(month-3)+2)/5 + day - 719469
}

package table

import (
	"bytes"
	"encoding/binary"
	"unicode/utf16"
	"unicode/utf8"

	"genbayes/internal/fault"
)

// foreignFormats are the files that people try in place of a table, by their first bytes.
var foreignFormats = []struct{ magic, what string }{
	{"PK\x03\x04", "a zip archive or a workbook"},
	{"\xd0\xcf\x11\xe0", "an old Excel workbook (.xls), or one with a password"},
	{"\x1f\x8b", "compressed (gzip, or an R data file)"},
	{"RDX3\n", "an R data file"},
	{"RDX2\n", "an R data file"},
	{"X\n\x00\x00\x00", "an R data file"},
	{"%PDF-", "a PDF"},
	{"PAR1\x15", "a Parquet file"},
	{"$FL2", "an SPSS file"},
	{"<stata_dta>", "a Stata file"},
	{"\xff\xfe\x00\x00", "in UTF-32"},
	{"\x00\x00\xfe\xff", "in UTF-32"},
	{"<!DOCTYPE", "a web page"},
	{"<!doctype", "a web page"},
	{"<html", "a web page"},
	{"<?xml", "XML"},
}

// windows1252 holds the characters 0x80 to 0x9F, where that code page differs from Unicode.
var windows1252 = []rune("€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ")

// decode returns the file as UTF-8 with no byte-order mark.
func (t *Table) decode(data []byte, encoding string) []byte {
	for _, format := range foreignFormats {
		if bytes.HasPrefix(data, []byte(format.magic)) {
			panic(fault.New(fault.Data, "The data file is %s, which can't be read as a table. Save it as CSV in UTF-8.", format.what))
		}
	}
	if encoding == "" {
		encoding = detectEncoding(data)
		if encoding == "windows-1252" && mostlyUTF8(data) {
			t.note("Some bytes are not valid UTF-8, and were replaced with \ufffd.")
			data, encoding = bytes.ToValidUTF8(data, []byte("\ufffd")), "utf-8"
		} else if encoding == "windows-1252" {
			t.note("The file is not UTF-8, so it was read as Windows-1252. If names look wrong, save it as UTF-8.")
		}
	}
	text := data
	switch encoding {
	case "utf-8":
		if !utf8.Valid(data) {
			panic(fault.New(fault.Data, "The data file is not valid UTF-8. Leave data.encoding out to have the encoding detected."))
		}
	case "utf-16le":
		text = fromUTF16(data, binary.LittleEndian)
	case "utf-16be":
		text = fromUTF16(data, binary.BigEndian)
	case "windows-1252":
		text = fromWindows1252(bytes.TrimPrefix(data, []byte("\ufeff")))
	default:
		panic(fault.New(fault.Job, "data.encoding must be utf-8, utf-16le, utf-16be or windows-1252, not %q.", encoding))
	}
	t.reading.Encoding = encoding
	// Old DOS programs end a file with Ctrl-Z.
	text = bytes.TrimRight(bytes.TrimLeft(text, "\ufeff"), "\x1a\x00")
	if bytes.IndexByte(text, 0) >= 0 {
		panic(notText())
	}
	return text
}

func notText() *fault.Error {
	return fault.New(fault.Data, "The data file is not text. Save it as CSV in UTF-8.")
}

func detectEncoding(data []byte) string {
	// Without a mark, UTF-16 shows by the zero half of each digit and separator.
	var zeros [2]int
	head := data[:min(len(data), 1024)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe")):
		return "utf-16le"
	case bytes.HasPrefix(data, []byte("\xfe\xff")):
		return "utf-16be"
	case zeros[1] > len(head)/4 && zeros[1] > 8*zeros[0]:
		return "utf-16le"
	case zeros[0] > len(head)/4 && zeros[0] > 8*zeros[1]:
		return "utf-16be"
	case utf8.Valid(data):
		return "utf-8"
	}
	return "windows-1252"
}

// mostlyUTF8 tells UTF-8 with a few damaged bytes from a code page, whose accented letters seldom make valid sequences.
func mostlyUTF8(data []byte) bool {
	balance := 0
	for i := 0; i < len(data); i++ {
		if data[i] < utf8.RuneSelf {
			continue
		}
		if _, size := utf8.DecodeRune(data[i:]); size > 1 {
			balance, i = balance+1, i+size-1
		} else {
			balance--
		}
	}
	return balance > 0
}

func fromUTF16(data []byte, order binary.ByteOrder) []byte {
	if len(data)%2 != 0 {
		panic(fault.New(fault.Data, "The data file is in UTF-16, but ends in the middle of a character. It may have been cut short."))
	}
	text := make([]byte, 0, len(data)/2)
	for i := 0; i < len(data); i += 2 {
		r := rune(order.Uint16(data[i:]))
		if utf16.IsSurrogate(r) && i+2 < len(data) {
			if pair := utf16.DecodeRune(r, rune(order.Uint16(data[i+2:]))); pair != utf8.RuneError {
				r = pair
				i += 2
			}
		}
		text = utf8.AppendRune(text, r)
	}
	return text
}

func fromWindows1252(data []byte) []byte {
	text := make([]byte, 0, len(data)+len(data)/16)
	for _, b := range data {
		r := rune(b)
		if b >= 0x80 && b < 0xa0 {
			r = windows1252[b-0x80]
		}
		text = utf8.AppendRune(text, r)
	}
	return text
}

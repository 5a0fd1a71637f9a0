package table

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"math"
)

// packedMagic starts the columns that the JavaScript API packs (js/src/columns.ts). A line of JSON follows, a
// packedHeader. Then come each column's words, each ended by a zero byte, and padding. Last comes each column's
// little-endian float64 for each row. A NaN is missing, unless it is textTag with a word's number.
// The form is never stored.
const packedMagic = "\x00columns"

type packedHeader struct {
	Rows    int
	Notes   []string
	Columns []packedColumn
}

type packedColumn struct {
	Name      string
	WordBytes int
	// Ordered says that the words are the column's levels. Codes are the numbers that they stand for, if any.
	Ordered bool
	Codes   []float64
}

func (t *Table) readPacked(data []byte) {
	line, rest, _ := bytes.Cut(data[len(packedMagic):], []byte("\n"))
	var header packedHeader
	if json.Unmarshal(line, &header) != nil || header.Rows < 0 {
		panic(notText())
	}
	checkSize(header.Rows, len(header.Columns))
	t.reading.Format, t.reading.Encoding, t.reading.Header = "json", "utf-8", true
	t.reading.Notes = append(t.reading.Notes, header.Notes...)
	columnBytes := 8 * header.Rows
	cellsStart := len(rest) - columnBytes*len(header.Columns)
	if cellsStart < 0 {
		panic(notText())
	}
	text, cells := rest[:cellsStart], rest[cellsStart:]
	for _, packed := range header.Columns {
		if packed.WordBytes < 0 || packed.WordBytes > len(text) {
			panic(notText())
		}
		words := bytes.Split(text[:packed.WordBytes], []byte{0})
		t.unpack(packed, words[:len(words)-1], cells[:columnBytes])
		text, cells = text[packed.WordBytes:], cells[columnBytes:]
	}
	t.numberRows()
}

func (t *Table) unpack(packed packedColumn, words [][]byte, cells []byte) {
	c := t.addColumn(packed.Name, len(cells)/8)
	if len(words) == 0 {
		c.unpackNumbers(cells)
		return
	}
	// Each word is read once, as a field of any file would be, unless it is a level.
	known, isKnown := make([]cell, len(words)), make([]bool, len(words))
	if packed.Ordered {
		c.setLevels(words, packed.Codes)
		for k, level := range c.levels {
			known[k], isKnown[k] = t.store([]byte(level)), true
		}
	}
	for at := 0; at < len(cells); at += 8 {
		x := cell(binary.LittleEndian.Uint64(cells[at:]))
		switch k := uint32(x); {
		case !math.IsNaN(x.number()) && !packed.Ordered:
			c.cells = append(c.cells, x)
		case !x.isText() || uint64(k) >= uint64(len(words)):
			c.cells = append(c.cells, missingCell)
		case isKnown[k]:
			c.cells = append(c.cells, known[k])
		default:
			t.push(c, field{text: trim(words[k])})
			known[k], isKnown[k] = c.cells[len(c.cells)-1], true
		}
	}
	c.recount(t.words)
}

func (c *column) unpackNumbers(packed []byte) {
	cells, gaps := c.cells[:len(packed)/8], 0
	for i := range cells {
		x := cell(binary.LittleEndian.Uint64(packed[8*i:]))
		if math.IsNaN(x.number()) {
			x = missingCell
			gaps++
		}
		cells[i] = x
	}
	c.cells, c.numbers = cells, len(cells)-gaps
}

func (c *column) setLevels(words [][]byte, codes []float64) {
	for _, word := range words {
		c.levels = append(c.levels, written(string(word)))
	}
	if len(codes) == 0 || len(codes) != len(words) {
		return
	}
	c.codes = make(map[string]float64, len(codes))
	for k, level := range c.levels {
		c.codes[level] = codes[k]
	}
}

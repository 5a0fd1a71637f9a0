package table

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"math"
)

// packedMagic starts the columns that the JavaScript API packs (js/src/columns.ts). A line of JSON follows, a
// packedHeader. Then each column has its words, each ended by a zero byte, and a little-endian float64 for each
// row. A NaN is missing, unless it is textTag with a word's number. The form is never stored.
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
	for _, packed := range header.Columns {
		if packed.WordBytes < 0 || packed.WordBytes > len(rest)-8*header.Rows {
			panic(notText())
		}
		words := bytes.Split(rest[:packed.WordBytes], []byte{0})
		cells := rest[packed.WordBytes:][:8*header.Rows]
		t.unpack(packed, words[:len(words)-1], cells)
		rest = rest[packed.WordBytes+len(cells):]
	}
	t.numberRows()
}

func (t *Table) unpack(packed packedColumn, words [][]byte, cells []byte) {
	c := t.addColumn(packed.Name, len(cells)/8)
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
		case !x.isText():
			c.cells = append(c.cells, missingCell)
		case uint64(k) >= uint64(len(words)):
			panic(notText())
		case isKnown[k]:
			c.cells = append(c.cells, known[k])
		default:
			t.push(c, field{text: trim(words[k])})
			known[k], isKnown[k] = c.cells[len(c.cells)-1], true
		}
	}
	c.recount(t.words)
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

package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"genbayes/internal/fault"
)

type column struct {
	name     string
	position int // in the file, from 1
	cells    []cell
	// How many cells are numbers and text, and how many of the text cells mean true and false.
	numbers, texts, trues, falses int
	// firstOf holds, for each spelling of numbers, one more than the first row that has it.
	firstOf [forms]int
	// labels marks a column that names or numbers the rows. It is used only when asked for by name.
	labels bool
	// date marks text that is ISO dates, and unclearDates text such as 01/02/2024 throughout.
	date, unclearDates bool
	// levels are the column's categories in order, where the job or the file gives them. Its cells are then text.
	levels []string
	// codes holds the number that each level stands for, if each does.
	codes map[string]float64
	// declared says that the levels are the job's.
	declared bool
	// errors lists the lines that held a spreadsheet's error value, such as firstError.
	errors     lineList
	firstError string
	// problem is why the column can't be used. It is no error until the column is.
	problem *fault.Error
}

func (c *column) missing() int { return len(c.cells) - c.numbers - c.texts }

// logical reports whether the column's text is all yes and no.
func (c *column) logical() bool { return c.texts > 0 && c.trues+c.falses == c.texts }

// categorical reports whether the column is meant as text. One that is mostly numbers is numbers with mistakes.
func (c *column) categorical() bool { return c.levels != nil || c.texts > c.numbers && !c.logical() }

func (c *column) typeName() string {
	switch {
	case c.date:
		return "date"
	case c.logical() && c.levels == nil:
		return "logical"
	case c.texts > 0:
		return "text"
	case slices.ContainsFunc(c.cells, func(x cell) bool { return x.isNumber() && x.number() != math.Floor(x.number()) }):
		return "number"
	}
	return "integer"
}

func (t *Table) addColumn(name string, capacity int) *column {
	if len(t.columns) == MaxColumns {
		panic(tooManyColumns())
	}
	c := &column{name: name, position: len(t.columns) + 1, cells: make([]cell, 0, capacity)}
	t.columns = append(t.columns, c)
	return c
}

func tooManyColumns() *fault.Error {
	return fault.New(fault.Limit, "The table has more than %d columns, which is the limit.", MaxColumns)
}

func checkSize(rows, columns int) {
	if rows > MaxRows {
		panic(fault.New(fault.Limit, "The table has more than %d rows, which is the limit. Equal rows can be given once, with a frequency column.", MaxRows))
	}
	if int64(rows)*int64(columns) > MaxCells {
		panic(fault.New(fault.Limit, "The table has more than %d cells, which is the limit.", MaxCells))
	}
}

// push adds a field to the end of a column.
func (t *Table) push(c *column, f field) {
	x, shape := parseNumber(f.text)
	if f.exact && shape != notNumber {
		shape = neutral
	}
	if shape == notNumber || shape == pointForm && t.decimal == ',' || shape == commaForm && t.decimal == '.' {
		t.pushWord(c, f.text)
		return
	}
	value := numberCell(x)
	switch shape {
	case maybePoint:
		value = undecidedCell(int32(math.Round(x*1000)), '.')
	case maybeComma:
		value = undecidedCell(int32(math.Round(x*1000)), ',')
	}
	c.cells = append(c.cells, value)
	c.numbers++
	if c.firstOf[shape] == 0 {
		c.firstOf[shape] = len(c.cells)
	}
}

func (t *Table) pushWord(c *column, text []byte) {
	switch wordKind(text) {
	case kindEmpty, kindMissing:
		if !slices.Contains(t.naLevels, string(text)) {
			c.cells = append(c.cells, missingCell)
			return
		}
	case kindTrue:
		c.trues++
	case kindFalse:
		c.falses++
	}
	c.cells = append(c.cells, t.store(text))
	c.texts++
}

// store keeps text in Unicode's composed form, so that an accent is the same however it was typed.
func (t *Table) store(text []byte) cell {
	text = norm.NFC.Bytes(text)
	text = text[:min(len(text), maxTextLength)]
	stored := textTag | cell(len(t.words))<<16 | cell(len(text))
	t.words = append(t.words, text...)
	return stored
}

// recount counts the column's kinds of cell again, after they were changed.
func (c *column) recount(words []byte) {
	c.numbers, c.texts, c.trues, c.falses = 0, 0, 0, 0
	for _, x := range c.cells {
		switch {
		case x == missingCell:
		case !x.isText():
			c.numbers++
		default:
			c.texts++
			switch wordKind(x.text(words)) {
			case kindTrue:
				c.trues++
			case kindFalse:
				c.falses++
			}
		}
	}
}

// tidy writes a name with single spaces and composed accents.
func tidy(name string) string { return norm.NFC.String(strings.Join(strings.Fields(name), " ")) }

// tidyColumns drops the columns that hold nothing, finds row labels, and gives each column a name of its own.
func (t *Table) tidyColumns() {
	t.columns = slices.DeleteFunc(t.columns, func(c *column) bool { return c.name == "" && c.numbers+c.texts == 0 })
	if len(t.columns) == 0 {
		panic(fault.New(fault.Data, "The table has no values."))
	}
	uses := map[string]int{}
	for i, c := range t.columns {
		c.name = tidy(c.name)
		unnamedFirst := i == 0 && c.name == "" && t.reading.Header
		c.labels = len(t.columns) > 1 && (unnamedFirst || c.name == "_row" || c.numbersRows())
		if c.name == "" {
			c.name = fmt.Sprintf("column %d", c.position)
		}
		uses[c.name]++
	}
	var repeated []*column
	for _, c := range t.columns {
		if uses[c.name] > 1 {
			for name := c.name; uses[c.name] > 0; name = c.name {
				c.name = fmt.Sprintf("%s (column %d)", name, c.position)
			}
			uses[c.name] = 1
			repeated = append(repeated, c)
		}
	}
	if repeated != nil {
		t.note("Columns that share a name are called %s.", quotedNames(repeated))
	}
}

// numbersRows reports whether the column is an identifier, by its name and its values.
func (c *column) numbersRows() bool {
	name := strings.ToLower(c.name)
	switch {
	case name == "id" || name == "unnamed: 0" || name == "...1" || name == "rownames" || name == "row.names":
		return true
	case strings.HasSuffix(name, "_id") || strings.HasSuffix(name, " id") || strings.HasSuffix(name, ".id"):
	case slices.Contains([]string{"index", "row", "obs", "case", "no", "no.", "nr", "#", "subject", "participant", "respondent"}, name):
	case c.name == "X" && c.position == 1: // what R's read.csv calls the row labels
	default:
		return false
	}
	for i, x := range c.cells {
		if !x.isNumber() || x.number() != math.Floor(x.number()) || i > 0 && x.number() <= c.cells[i-1].number() {
			return false
		}
	}
	return len(c.cells) > 2
}

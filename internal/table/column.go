package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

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
	// problem is why the column can't be used. It is no error until the column is.
	problem *fault.Error
}

func (c *column) missing() int { return len(c.cells) - c.numbers - c.texts }

// logical reports whether the column's text is all yes and no.
func (c *column) logical() bool { return c.texts > 0 && c.trues+c.falses == c.texts }

// categorical reports whether the column is meant as text. One that is mostly numbers is numbers with mistakes.
func (c *column) categorical() bool { return c.texts > c.numbers && !c.logical() }

func (c *column) typeName() string {
	switch {
	case c.logical():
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
		c.cells = append(c.cells, missingCell)
		return
	case kindTrue:
		c.trues++
	case kindFalse:
		c.falses++
	}
	text = text[:min(len(text), maxTextLength)]
	c.cells = append(c.cells, textTag|cell(len(t.words))<<16|cell(len(text)))
	c.texts++
	t.words = append(t.words, text...)
}

// tidyColumns drops the columns that hold nothing, finds row labels, and gives each column a name of its own.
func (t *Table) tidyColumns() {
	t.columns = slices.DeleteFunc(t.columns, func(c *column) bool { return c.name == "" && c.numbers+c.texts == 0 })
	if len(t.columns) == 0 {
		panic(fault.New(fault.Data, "The table has no values."))
	}
	uses := map[string]int{}
	for i, c := range t.columns {
		c.name = strings.Join(strings.Fields(c.name), " ")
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

// settleDecimals decides what numbers such as 1,234 mean: by the options, the
// rest of their column, the rest of the table, and last by the delimiter.
func (t *Table) settleDecimals() {
	var points, commas bool
	for _, c := range t.columns {
		if !c.categorical() {
			points = points || c.firstOf[pointForm] > 0
			commas = commas || c.firstOf[commaForm] > 0
		}
	}
	var grouped []*column
	used := map[byte]bool{'.': points, ',': commas}
	for _, c := range t.columns {
		if point, comma := c.firstOf[pointForm], c.firstOf[commaForm]; point > 0 && comma > 0 {
			c.problem = t.errorAt(fault.Data, int(t.lines[max(point, comma)-1]), c,
				"the column has both a decimal point (%s %d) and a decimal comma (%[1]s %[3]d). Use one of them throughout.", t.unit(), t.lines[point-1], t.lines[comma-1])
		}
		if c.firstOf[maybePoint] == 0 && c.firstOf[maybeComma] == 0 {
			continue
		}
		decimal := t.decimalOf(c, points, commas)
		if decimal == 0 {
			t.refuseUndecided(c)
			c.decide('.')
			continue
		}
		used[decimal] = true
		if c.decide(decimal) {
			grouped = append(grouped, c)
		}
	}
	if grouped != nil {
		t.note("The numbers in %s were read as having a separator between thousands. If it is a decimal mark, set data.decimal.", quotedNames(grouped))
	}
	t.reading.Decimal = "."
	if t.decimal == ',' || used[','] && !used['.'] {
		t.reading.Decimal = ","
	} else if used[','] {
		t.note("Some columns have decimal points, and others decimal commas.")
	}
}

// decimalOf returns the column's decimal mark, or 0 if nothing shows it.
func (t *Table) decimalOf(c *column, points, commas bool) byte {
	delimiter := t.reading.Delimiter
	switch {
	case t.decimal != 0:
		return t.decimal
	case c.firstOf[pointForm] > 0:
		return '.'
	case c.firstOf[commaForm] > 0:
		return ','
	case points && commas, commas && delimiter == ",":
		return 0
	case points, delimiter == ",":
		return '.'
	case commas, delimiter == ";" && c.firstOf[maybePoint] == 0:
		return ','
	case delimiter != ";" && c.firstOf[maybeComma] == 0:
		return '.'
	}
	return 0
}

func (t *Table) refuseUndecided(c *column) {
	row := slices.IndexFunc(c.cells, func(x cell) bool { return x&tagMask == undecidedTag })
	digits, mark := c.cells[row].undecided()
	decimal := fmt.Sprintf("%.3f", float64(digits)/1000)
	c.problem = t.errorAt(fault.Data, int(t.lines[row]), c,
		`%s may have a decimal mark or a separator between thousands, and nothing in the file shows which. Set data.decimal to %q if it is a fraction, or to %q if it is %d.`,
		quote(strings.Replace(decimal, ".", string(mark), 1)), string(mark), string('.'+','-mark), digits)
}

// decide turns the undecided cells into numbers, and reports whether any mark parted thousands.
func (c *column) decide(decimal byte) (grouped bool) {
	for i, x := range c.cells {
		if x&tagMask != undecidedTag {
			continue
		}
		if digits, mark := x.undecided(); mark == decimal {
			c.cells[i] = numberCell(float64(digits) / 1000)
		} else {
			c.cells[i], grouped = numberCell(float64(digits)), true
		}
	}
	return grouped
}

package rowsum

import "math"

// Cells finds the distinct tuples among rows of numbers.
type Cells struct {
	// Columns holds the distinct tuples, in order of first appearance.
	Columns [][]float64
	count   int
	table   []int32 // open addressing: a cell's number plus 1
	hashes  []uint64
}

// Count returns how many distinct tuples there are.
func (c *Cells) Count() int { return c.count }

// Number returns the cell of each row of columns, or nil as soon as there are more than limit cells.
func (c *Cells) Number(columns [][]float64, rows, limit int) []int32 {
	if c.table == nil {
		c.Columns, c.table = make([][]float64, len(columns)), make([]int32, 64)
	}
	numbers := make([]int32, rows)
	for i := range numbers {
		hash := uint64(0)
		for _, column := range columns {
			bits := math.Float64bits(column[i] + 0) // −0 is 0
			hash = (hash ^ bits ^ bits>>32) * 0x9e3779b97f4a7c15
			hash ^= hash >> 32
		}
		slot := c.find(hash, columns, i)
		if numbers[i] = c.table[slot] - 1; numbers[i] >= 0 {
			continue
		}
		if c.count >= limit {
			return nil
		}
		for k, column := range columns {
			c.Columns[k] = append(c.Columns[k], column[i])
		}
		numbers[i], c.hashes = int32(c.count), append(c.hashes, hash)
		c.count++
		if c.table[slot] = int32(c.count); 2*c.count > len(c.table) {
			c.grow()
		}
	}
	return numbers
}

func (c *Cells) find(hash uint64, columns [][]float64, row int) int {
	mask := len(c.table) - 1
	for slot := int(hash) & mask; ; slot = (slot + 1) & mask {
		cell := c.table[slot] - 1
		if cell < 0 {
			return slot
		}
		same := c.hashes[cell] == hash
		for k := 0; same && k < len(columns); k++ {
			same = columns[k][row] == c.Columns[k][cell]
		}
		if same {
			return slot
		}
	}
}

func (c *Cells) grow() {
	c.table = make([]int32, 4*len(c.table))
	mask := len(c.table) - 1
	for cell, hash := range c.hashes {
		slot := int(hash) & mask
		for c.table[slot] != 0 {
			slot = (slot + 1) & mask
		}
		c.table[slot] = int32(cell + 1)
	}
}

package zigzag

// A proposal is thinned in stages, so that most are rejected after a single line.
//
// A batch's lines lie in nested blocks of fixed places. The picked atom's line passes with the chance
// residual / bound, and then turns up at the rate of its residual's positive part. Each stage fills the next
// block around it, and passes with the chance (the block's sum)₊ / Σ (each inner block's sum)₊. So every block
// turns up at the rate of its own sum's positive part, and the last block is the whole batch.

// blockGrowth is the number of blocks in the next larger one.
const blockGrowth = 4

// passesLaterStages decides on a proposal that has passed its first stage, at the path's present time.
func (f *factor) passesLaterStages(p *path, q *proposal) bool {
	p.freeAt(f.uniforms, 0)
	copy(f.uniforms[len(p.u):], f.sampler.axes[q.axis])
	sum, own := q.residual, f.placeOf(p, q.row)
	// The first block holds whole runs, since the lines of a run share their row.
	for inner, outer := 1, (blockGrowth+f.run-1)/f.run*f.run; inner < f.lines; inner, outer = outer, outer*blockGrowth {
		count, ok := f.drawAround(p, q, own, inner, outer)
		if !ok {
			p.violations++
			return false
		}
		f.residuals(p, q, count)
		others, positive := sumBlocks(f.stores[0][:count], inner)
		if !(p.source.uniform()*(sum+positive) < sum+others) {
			return false
		}
		sum += others
	}
	return true
}

// placeOf picks, from the runs that could have a row, the first line of one.
func (f *factor) placeOf(p *path, row int) int {
	first, lines := 0, f.lines
	if f.everyRow {
		lines = f.perRow
		first = row * lines
	}
	return first + int(p.source.uniform()*float64(lines/f.run))*f.run
}

// drawAround fills the columns with the lines that are in the outer block around the own line, but not
// in the inner one. It returns their number, and reports false if a draw falls outside every cell.
func (f *factor) drawAround(p *path, q *proposal, own, inner, outer int) (count int, ok bool) {
	known := own / inner * inner
	sharing := max(f.run-inner, 0) // the rest of the own line's run
	f.placeRow(0, sharing, q.row)
	count = sharing
	start := own / outer * outer
	for first, end := start, min(start+outer, f.lines); first < end; first += f.run {
		if first >= known && first < known+inner {
			continue
		}
		if f.everyRow {
			f.placeRow(count, f.run, first/f.perRow)
		} else {
			f.placeRow(count, f.run, f.rows.pick(p.source.uniform()))
		}
		count += f.run
	}
	copy(f.atomOf, f.rowOf[:count])
	f.fillRows(count)
	for _, grid := range f.grids {
		if !grid.draw(f, p, count, sharing, q.line) {
			return 0, false
		}
	}
	return count, true
}

func (f *factor) placeRow(first, count, row int) {
	rowOf := f.rowOf[first : first+count]
	for line := range rowOf {
		rowOf[line] = row
	}
}

// fillRows writes the row of each of that many lines to the columns.
func (f *factor) fillRows(lines int) {
	gatherRows(f.columns[:len(f.term.Inputs)], f.byRow, f.rowOf[:lines])
}

// gatherRows copies rows of a table that goes by row to the lines of columns. It takes four columns at once, to share the loop's own cost.
func gatherRows(columns [][]float64, byRow []float64, rows []int) {
	width, k := len(columns), 0
	for ; k+4 <= width; k += 4 {
		a, b, c, d := columns[k][:len(rows)], columns[k+1][:len(rows)], columns[k+2][:len(rows)], columns[k+3][:len(rows)]
		for line, row := range rows {
			four := (*[4]float64)(byRow[row*width+k:])
			a[line], b[line], c[line], d[line] = four[0], four[1], four[2], four[3]
		}
	}
	for ; k < width; k++ {
		column := columns[k][:len(rows)]
		for line, row := range rows {
			column[line] = byRow[row*width+k]
		}
	}
}

// residuals leaves the weighted residuals of that many lines in f.stores[0].
func (f *factor) residuals(p *path, q *proposal, count int) {
	f.slopes.Run(count, f.columns, f.uniforms, f.stores, nil)
	f.weigh(count)
	slopes, atomOf, weights := f.stores[0][:count], f.atomOf[:count], f.weights[:count]
	atoms, sign := q.bounds.atoms, p.velocity[q.axis]
	for line, slope := range slopes {
		atom := &atoms[atomOf[line]]
		residual := sign*slope - float64(atom.constant)
		if !(residual <= float64(atom.bound)) {
			p.violations++
		}
		slopes[line] = weights[line] * residual
	}
}

// weigh sets the lines' weights in the batch, where they aren't all 1.
func (f *factor) weigh(count int) {
	if !f.scored && !f.everyRow {
		return
	}
	for line := range count {
		weight := 1.0
		if f.scored {
			// The atom's slope is density × the score-function estimate, and the batch sums the estimates.
			const least = 1e-200
			density := f.density(line)
			if f.stores[0][line] *= density; density < least {
				f.stores[0][line], density = 0, least
			}
			weight = 1 / density
		}
		if f.everyRow {
			weight *= f.term.Weights[f.rowOf[line]]
		}
		f.weights[line] = weight
	}
}

// density returns how likely a line's variables were, relative to the measure of their cells.
func (f *factor) density(line int) float64 {
	density := f.stores[1][line]
	for _, grid := range f.grids {
		if cells, ok := grid.(*densityGrid); ok {
			density *= cells.stretch(line)
		}
	}
	return density
}

// sumBlocks returns the values' sum, and the sum of those blocks of them whose own sums are positive.
func sumBlocks(values []float64, size int) (total, positive float64) {
	for first := 0; first < len(values); first += size {
		sum := 0.0
		for _, value := range values[first:min(first+size, len(values))] {
			sum += value
		}
		if total += sum; sum > 0 {
			positive += sum
		}
	}
	return total, positive
}

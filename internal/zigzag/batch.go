package zigzag

// A proposal is thinned in stages, so that most are rejected after a single line.
//
// A batch's lines lie in nested blocks of fixed places. The picked atom's line passes with the chance
// residual / bound, and then turns up at the rate of its residual's positive part. Each stage fills the next
// block around it, and passes with the chance (the block's sum)₊ / Σ (each inner block's sum)₊. So every block
// turns up at the rate of its own sum's positive part, and the last block is the whole batch.

// blockGrowth is the number of blocks in the next larger one.
const blockGrowth = 4

// proposal is an axis that may switch, with the bounds that its atom was picked from.
type proposal struct {
	*path
	bounds *table
	sign   float64 // the axis's velocity
}

// switches decides on one proposal. Share picks its atom from the table.
func (f *factor) switches(p *path, axis int, bounds *table, share float64) bool {
	p.freeAt(f.uniforms, 0)
	copy(f.uniforms[len(p.u):], f.sampler.axes[axis])
	q, row := proposal{p, bounds, p.velocity[axis]}, f.split(bounds.pick(share))
	f.placeRow(0, 1, row)
	for k, grid := range f.grids {
		grid.drawWithin(f, p, f.chosen[k])
	}
	bound := f.residuals(q, 1)
	sum := f.stores[0][0]
	if !(p.source.uniform()*bound < sum) {
		return false
	}
	own := f.placeOf(p, row)
	// The first block holds whole runs, since the lines of a run share their row.
	for inner, outer := 1, (blockGrowth+f.run-1)/f.run*f.run; inner < f.lines; inner, outer = outer, outer*blockGrowth {
		count, ok := f.drawAround(p, row, own, inner, outer)
		if !ok {
			p.violations++
			return false
		}
		f.residuals(q, count)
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
		lines /= len(f.term.Weights)
		first = row * lines
	}
	return first + int(p.source.uniform()*float64(lines/f.run))*f.run
}

// drawAround fills the columns with the lines that are in the outer block around the own line, but not
// in the inner one. It returns their number, and reports false if a draw falls outside every cell.
func (f *factor) drawAround(p *path, ownRow, own, inner, outer int) (count int, ok bool) {
	known := own / inner * inner
	sharing := max(f.run-inner, 0) // the rest of the own line's run
	f.placeRow(0, sharing, ownRow)
	count = sharing
	perRow := f.lines / len(f.term.Weights)
	for first, end := own/outer*outer, min((own/outer+1)*outer, f.lines); first < end; first += f.run {
		if first >= known && first < known+inner {
			continue
		}
		if f.everyRow {
			f.placeRow(count, f.run, first/perRow)
		} else {
			f.placeRow(count, f.run, f.rows.pick(p.source.uniform()))
		}
		count += f.run
	}
	for _, grid := range f.grids {
		if !grid.draw(f, p, count, sharing) {
			return 0, false
		}
	}
	return count, true
}

func (f *factor) placeRow(first, count, row int) {
	for line := first; line < first+count; line++ {
		f.setRow(f.columns, line, row)
		f.rowOf[line], f.cellOf[line] = row, 0
	}
}

// residuals leaves the weighted residuals of that many lines in f.stores[0], and returns their bounds' sum.
func (f *factor) residuals(q proposal, count int) (bound float64) {
	f.slopes.Run(count, f.columns, f.uniforms, f.stores, nil)
	slopes, rowOf, cellOf := f.stores[0][:count], f.rowOf[:count], f.cellOf[:count]
	for line, slope := range slopes {
		atom, weight := q.bounds.atoms[rowOf[line]*f.cells+cellOf[line]], 1.0
		if f.scored {
			// The atom's slope is density × the score-function estimate, and the batch sums the estimates.
			const least = 1e-200
			density := f.density(line)
			if slope *= density; density < least {
				slope, density = 0, least
			}
			weight = 1 / density
		}
		if f.everyRow {
			weight *= f.term.Weights[rowOf[line]]
		}
		residual, most := q.sign*slope-float64(atom.constant), float64(atom.bound)
		if !(residual <= most) {
			q.violations++
		}
		slopes[line] = weight * residual
		bound += weight * most
	}
	return bound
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

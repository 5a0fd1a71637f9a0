package graph

// Column computes a node for each of a table's rows. column gives the values of each input under it.
// It needs no compiler, and suits an expression that is computed once.
func (g *Graph) Column(root Node, column func(input Node) []float64, rows int) []float64 {
	const tile = 256 // rows at a time, which bounds the memory
	var places Numbering
	order := g.Order([]Node{root}, nil)
	values := make([][]float64, len(order))
	for i, n := range order {
		places.Number(n)
		values[i] = make([]float64, min(tile, rows))
	}
	result := make([]float64, 0, rows)
	var args [][]float64
	for first := 0; first < rows; first += tile {
		count := min(tile, rows-first)
		for i, n := range order {
			if g.Op(n) == Input {
				copy(values[i], column(n)[first:])
				continue
			}
			args = args[:0]
			for _, arg := range g.Args(n) {
				args = append(args, values[places.Number(arg)])
			}
			g.computeRows(n, args, values[i][:count])
		}
		result = append(result, values[len(order)-1][:count]...)
	}
	return result
}

func (g *Graph) computeRows(n Node, args [][]float64, out []float64) {
	op, value, scales := g.Op(n), g.Value(n), g.Scales(n)
	for row := range out {
		if op == Const || op == Sum {
			out[row] = value
			for k, arg := range args {
				out[row] += scales[k] * arg[row]
			}
			continue
		}
		var numbers [3]float64
		for k, arg := range args {
			numbers[k] = arg[row]
		}
		out[row] = Compute(op, value, numbers[0], numbers[1], numbers[2])
	}
}

package graph

// Function computes one expression many times. It needs no compiler, and lies between Evaluate and a kernel in speed.
type Function struct {
	g     *Graph
	steps []Node
	// args gives the places of each step's arguments, and result the root's. The inputs come first, and then the steps.
	args   [][]int32
	result int32
}

// Function returns root as a function of inputs, which must include all that are under it.
func (g *Graph) Function(root Node, inputs []Node) *Function {
	var places Numbering
	for _, n := range inputs {
		places.Number(n)
	}
	f := &Function{g: g, steps: g.Order([]Node{root}, places.index.Has)}
	for _, n := range f.steps {
		if g.Op(n) == Input {
			panic("graph: an input has no value")
		}
		args := make([]int32, len(g.Args(n)))
		for k, arg := range g.Args(n) {
			args[k] = places.Number(arg)
		}
		places.Number(n)
		f.args = append(f.args, args)
	}
	f.result = places.Number(root)
	return f
}

// Bind returns the inputs' values with room after them for At to work in. They may be changed between calls.
func (f *Function) Bind(inputs ...float64) []float64 {
	return append(make([]float64, 0, len(inputs)+len(f.steps)), inputs...)
}

// At computes the expression. It uses the spare capacity of values.
func (f *Function) At(values []float64) float64 {
	for i, n := range f.steps {
		op, value := f.g.Op(n), f.g.Value(n)
		switch op {
		case Const:
		case Sum:
			for k, scale := range f.g.Scales(n) {
				value += scale * values[f.args[i][k]]
			}
		default:
			var numbers [3]float64
			for k, place := range f.args[i] {
				numbers[k] = values[place]
			}
			value = Compute(op, value, numbers[0], numbers[1], numbers[2])
		}
		values = append(values, value)
	}
	return values[f.result]
}

// Column computes an expression in the row for each row of a table. column gives the values of each input.
func (g *Graph) Column(root Node, column func(input Node) []float64, rows int) []float64 {
	inputs := g.InputsUnder(Data, root)
	f, columns := g.Function(root, inputs), make([][]float64, len(inputs))
	for k, n := range inputs {
		columns[k] = column(n)
	}
	values, result := f.Bind(make([]float64, len(inputs))...), make([]float64, rows)
	for row := range result {
		for k, cells := range columns {
			values[k] = cells[row]
		}
		result[row] = f.At(values)
	}
	return result
}

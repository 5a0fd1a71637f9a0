package job

import (
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/influence"
	"genbayes/internal/linalg"
	"genbayes/internal/loss"
	"genbayes/internal/loss/stein"
	"genbayes/internal/model"
	"genbayes/internal/spec"
)

// MaxInfluencePoints limits the points of one influence call.
const MaxInfluencePoints = 2000

// posteriorDraws returns at most so many of a result's draws, evenly spaced, by draw and then parameter.
func (s *Session) posteriorDraws(r request, most int) [][]float64 {
	count := len(s.needModel().Params)
	total := len(r.draws) / count
	if total < 2 || total*count != len(r.draws) {
		panic(fault.New(fault.Job, "The result's draws don't belong to its job's model."))
	}
	draws := linalg.Rows(make([]float64, min(most, total)*count), count)
	for k, theta := range draws {
		for j := range theta {
			theta[j] = r.draws[j*total+k*total/len(draws)]
		}
	}
	return draws
}

// influenced returns the result's posterior for the loss of on, which is this session or one with more rows.
func (s *Session) influenced(r request, on *Session, mostDraws int) influence.Posterior {
	var args struct{ LearningRate float64 }
	r.read(&args)
	l := on.needLoss()
	const budget, fewestDraws = 4e10, 50 // about two seconds
	p := influence.Posterior{
		Loss: l, Rate: args.LearningRate, Products: s.compiler, Progress: func(fraction float64) { s.progress("summarise", fraction) },
		Draws: s.posteriorDraws(r, int(max(fewestDraws, min(float64(mostDraws), budget/loss.Cost(l))))),
	}
	if pairwise, ok := l.(stein.Pairwise); ok {
		term, table, others := pairwise.PairTerm()
		p.Diagonal = loss.NewSum(on.lossSetup(), on.model.Graph.Substitute([]graph.Node{term}, others, table.Inputs)...)
	}
	if method := s.job.LearningRate.Method; args.LearningRate != 1 || method != "auto" && method != "sandwich" {
		return p
	}
	// A new row moves the sandwich's centre as well as the loss. To first order, that is the map applied twice.
	if a := s.calibrate().adjustment; a != nil {
		domains, offset := model.Domains(s.model.Params), make([]float64, len(a.Centre))
		twice := linalg.Mul(a.Matrix, a.Matrix, len(offset), len(offset), len(offset))
		p.Rate, p.Move = a.Scale, func(theta []float64) []float64 {
			moved := make([]float64, len(theta))
			copy(offset, theta)
			linalg.AddScaled(offset, -1, a.Centre)
			linalg.MulVec(moved, twice, offset)
			for j, d := range domains {
				// Stop short of a bound, where a loss may have a pole.
				moved[j] = min(max(moved[j]+a.Centre[j], 0.99*d.Lo+0.01*theta[j]), 0.99*d.Hi+0.01*theta[j])
			}
			return moved
		}
	}
	return p
}

// withPoints returns a session whose table has the points after its own rows, with weight 0.
func (s *Session) withPoints(points [][]float64) *Session {
	m, frame := s.needModel(), *s.needFrame()
	if len(points) == 0 || len(points) > MaxInfluencePoints {
		panic(fault.New(fault.Limit, "Influence takes from 1 to %d points, not %d.", MaxInfluencePoints, len(points)))
	}
	row := slices.Concat(m.Data, m.Given)
	for i, point := range points {
		if len(point) != len(row) {
			panic(fault.New(fault.Job, "Point %d has %d values, and a row has %d: %s.", i+1, len(point), len(row), fault.List(model.Names(row), 6)))
		}
		for c, x := range row {
			if !x.Domain.Contains(point[c]) {
				panic(fault.New(fault.Domain, "Point %d has %g for %s, which is not in its domain, %s.", i+1, point[c], x.Name, x.Domain))
			}
		}
	}
	frame.Values, frame.Weights = slices.Clone(frame.Values), slices.Concat(frame.Weights, make([]float64, len(points)))
	next := map[bool]int{false: 0, true: len(m.Data)} // the place in a point of the next datum, and of the next covariate
	for v, variable := range s.outline.Variables {
		frame.Values[v] = slices.Clone(frame.Values[v])
		for c, column := range frame.Values[v] {
			column = slices.Clone(column)
			for _, point := range points {
				column = append(column, point[next[variable.Given]])
			}
			frame.Values[v][c] = column
			next[variable.Given]++
		}
	}
	return s.on(s.job, &frame)
}

func (s *Session) influenceCall(r request) spec.Influence {
	const densities = 3
	var args struct{ Points [][]float64 }
	r.read(&args)
	p := s.influenced(r, s.withPoints(args.Points), 4000)
	f, scalars := p.At(len(s.frame.Weights), len(args.Points)), slices.Concat(s.model.Params, s.model.Reports)
	columns := s.newDrawColumns(len(p.Draws))
	for k, theta := range p.Draws {
		s.record(columns, k, theta)
	}
	found := spec.Influence{Size: f.Sizes(), MeanShift: map[string]spec.Numbers{}, Density: map[string]spec.DensityChange{}}
	for j, shifts := range f.Shifts(columns) {
		if found.MeanShift[scalars[j].Name] = shifts; j >= min(densities, len(s.model.Params)) {
			continue
		}
		grid, changes := f.Density(columns[j])
		density := spec.DensityChange{At: grid}
		for _, change := range changes {
			density.Change = append(density.Change, change)
		}
		found.Density[scalars[j].Name] = density
	}
	return found
}

func (s *Session) rowInfluenceCall(r request) (found spec.RowInfluence) {
	p := s.influenced(r, s, 400)
	sizes, terms := p.Sizes(), p.MeanTerms()
	for i, row := range s.frame.RowOf {
		found.Lines, found.Size, found.Loss = append(found.Lines, int(s.frame.Lines[i])), append(found.Size, sizes[row]), append(found.Loss, terms[row])
	}
	return found
}

package analysis

import (
	"slices"

	"genbayes/internal/calibrate"
	"genbayes/internal/fault"
	"genbayes/internal/fit"
	"genbayes/internal/graph"
	"genbayes/internal/influence"
	"genbayes/internal/loss"
	"genbayes/internal/loss/stein"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
	"genbayes/internal/table"
)

// MaxInfluencePoints limits the points of one influence call.
const MaxInfluencePoints = 2000

// InfluenceArgs are the arguments of Influence and RowInfluence. LearningRate is the result's.
type InfluenceArgs struct {
	LearningRate float64
	Points       [][]float64
}

// Influence says how the posterior moves when each of some points is added to the table.
func Influence(c Call, args InfluenceArgs) (found spec.Influence, _ error) {
	const mostDraws, densities = 4000, 3
	f, err := c.refit(args.LearningRate)
	if err != nil {
		return found, err
	}
	frame, err := withPoints(f.Problem.Dataset, args.Points)
	if err != nil {
		return found, err
	}
	extended, err := f.Problem.OnRows(frame)
	if err != nil {
		return found, err
	}
	posterior, err := c.influenced(extended, args.LearningRate, f.Calibration.Adjustment, mostDraws)
	if err != nil {
		return found, err
	}
	m, function := extended.Model, posterior.At(len(f.Problem.Frame.Weights), len(args.Points))
	columns := problem.Tabulate(c.Compiler, m, posterior.Draws).Columns()
	found = spec.Influence{
		Size: function.Sizes(), Density: map[string]spec.DensityChange{},
		MeanShift: problem.NamedColumns(slices.Concat(m.Params, m.Reports), function.Shifts(columns)),
	}
	for j, param := range m.Params[:min(densities, len(m.Params))] {
		grid, changes := function.Density(columns[j])
		density := spec.DensityChange{At: grid}
		for _, change := range changes {
			density.Change = append(density.Change, change)
		}
		found.Density[param.Name] = density
	}
	return found, nil
}

// RowInfluence says how far each of the table's own rows moves the posterior.
func RowInfluence(c Call, args InfluenceArgs) (found spec.RowInfluence, _ error) {
	const mostDraws = 400
	f, err := c.refit(args.LearningRate)
	if err != nil {
		return found, err
	}
	posterior, err := c.influenced(f.Problem, args.LearningRate, f.Calibration.Adjustment, mostDraws)
	if err != nil {
		return found, err
	}
	sizes, terms, frame := posterior.Sizes(), posterior.MeanTerms(), f.Problem.Frame
	for i, row := range frame.RowOf {
		found.Lines, found.Size, found.Loss = append(found.Lines, int(frame.Lines[i])), append(found.Size, sizes[row]), append(found.Loss, terms[row])
	}
	if frame.Cluster != nil {
		found.Clusters = clusterInfluence(posterior, frame, terms)
	}
	return found, nil
}

// clusterInfluence lists the clusters as they first appear. terms has each distinct row's.
func clusterInfluence(posterior influence.Posterior, frame *table.Frame, terms []float64) []spec.ClusterInfluence {
	units := problem.NewUnits(frame, frame.Cluster, nil)
	found := make([]spec.ClusterInfluence, int(units.Count))
	sizes, losses := posterior.SizesOf(len(found), units.Totals), units.Totals(terms)
	for _, m := range units.Members {
		found[m.Unit] = spec.ClusterInfluence{
			Cluster: frame.Clusters[m.Series], Rows: found[m.Unit].Rows + spec.Number(m.Frequency), Size: spec.Number(sizes[m.Unit]), Loss: spec.Number(losses[m.Unit]),
		}
	}
	return found
}

// refit compiles a result's job again. A result doesn't hold its adjustment, so where it may have had one, it is calibrated again too.
func (c Call) refit(rate float64) (fit.Fit, error) {
	if rate == 1 && c.Job.LearningRate.Value == 0 {
		return c.Fit(fit.Calibrated)
	}
	return c.Fit(fit.Compiled)
}

// influenced returns the call's posterior for a problem, which may have more rows than the one that was fitted.
func (c Call) influenced(p *problem.Problem, rate float64, a *calibrate.Adjustment, mostDraws int) (influence.Posterior, error) {
	const budget, fewestDraws = 4e10, 50 // about two seconds
	draws, err := c.posteriorDraws(p.Dataset, int(max(fewestDraws, min(float64(mostDraws), budget/p.Cost()))))
	posterior := influence.Posterior{
		Loss: p.Loss, Rate: rate, Draws: draws, Products: c.Compiler,
		Progress: func(fraction float64) { c.Pool.Report.At("summarise", fraction) },
	}
	if pairwise, ok := p.Loss.(stein.Pairwise); ok {
		term, table, others := pairwise.PairTerm()
		posterior.Diagonal = loss.NewSum(p.Setup(), p.Model.Graph.Substitute([]graph.Node{term}, others, table.Inputs)...)
	}
	if a == nil {
		return posterior, err
	}
	// A new row moves the sandwich's centre as well as the loss. To first order, that is the map applied twice.
	posterior.Rate, posterior.Move = a.Scale, func(theta []float64) []float64 {
		moved := a.Map(a.Map(theta))
		for j, d := range p.Bounds {
			// Stop short of a bound, where a loss may have a pole.
			moved[j] = min(max(moved[j], 0.99*d.Lo+0.01*theta[j]), 0.99*d.Hi+0.01*theta[j])
		}
		return moved
	}
	return posterior, err
}

// withPoints returns the dataset's frame with the points after its own rows, at weight 0.
func withPoints(d problem.Dataset, points [][]float64) (*table.Frame, error) {
	if len(points) == 0 || len(points) > MaxInfluencePoints {
		return nil, fault.New(fault.Limit, "Influence takes from 1 to %d points, not %d.", MaxInfluencePoints, len(points))
	}
	row, columns := slices.Concat(d.Model.Data, d.Model.Given), d.Rows().Columns
	for c := range columns {
		columns[c] = slices.Clone(columns[c])
	}
	for i, point := range points {
		if len(point) != len(row) {
			return nil, fault.New(fault.Job, "Point %d has %d values, and a row has %d: %s.", i+1, len(point), len(row), fault.List(model.Names(row), 6))
		}
		for c, x := range row {
			if !x.Domain.Contains(point[c]) {
				return nil, fault.New(fault.Domain, "Point %d has %g for %s, which is not in its domain, %s.", i+1, point[c], x.Name, x.Domain)
			}
			columns[c] = append(columns[c], point[c])
		}
	}
	frame := *d.Frame
	frame.Values, frame.Weights = d.ByVariable(columns), slices.Concat(frame.Weights, make([]float64, len(points)))
	return &frame, nil
}

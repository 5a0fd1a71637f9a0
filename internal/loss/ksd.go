package loss

import (
	"cmp"
	"math"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/loss/stein"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

// KSD names the kernel Stein discrepancy.
const KSD = "ksd"

const (
	robustWeight    = "robust"
	defaultExponent = 0.5
)

func ksd() Kind {
	return Kind{
		Choice: spec.Choice{Name: KSD, Title: "Kernel Stein discrepancy",
			About: "Needs no normalising constant, and a weight makes it robust. Compares every pair of rows.",
			Options: []spec.Option{
				{Key: "weight", Title: "Weight", Default: "None"}, lengthScaleOption,
				{Key: "exponent", Title: "Kernel exponent", Default: "0.5"}, {Key: "rank", Title: "Kernel rank", Default: "Full"},
			}},
		Needs: needsDensityOfOneKind, Check: checkKSD, Build: newKSD, NeedsForQuadratic: needsLinearScore, Local: true, RowWeights: ksdWeights,
		Defaults: func(s Setup) spec.Loss {
			if s.Model.Continuous() {
				s.Options.Exponent = cmp.Or(s.Options.Exponent, defaultExponent)
			}
			return s.Options
		},
	}
}

func checkKSD(m *model.Model, o spec.Loss) (err error) {
	if m.Discrete() && (o.LengthScale != 0 || o.Exponent != 0) {
		return fault.New(fault.Loss, "For discrete data the ksd kernel counts mismatches, so loss.lengthScale and loss.exponent have no meaning. Remove them.")
	}
	if o.Weight != "" && o.Weight != robustWeight {
		_, err = m.Weights(o.Weight)
	}
	return err
}

// newKSD builds the kernel Stein discrepancy of Matsubara, Knoblauch, Briol and Oates (2022).
func newKSD(s Setup) (target.Loss, error) {
	p := stein.Problem{Compiler: s.Compiler, Graph: s.Model.Graph, Params: model.Nodes(s.Model.Params), Table: s.Table, Rank: s.Options.Rank}
	setKernel := continuousStein
	if s.Model.Discrete() {
		setKernel = discreteStein
	}
	if err := setKernel(s, &p); err != nil {
		return nil, err
	}
	p.Covariates = standardisedCovariates(s)
	return stein.New(p), nil
}

func continuousStein(s Setup, p *stein.Problem) error {
	g, o, lines := s.Model.Graph, s.Options, straighten(s.Model)
	var positions []graph.Node
	for _, l := range lines {
		positions = append(positions, l.position)
	}
	weights, err := steinWeights(s, positions)
	if err != nil {
		return err
	}
	for j, l := range lines {
		p.Scores = append(p.Scores, g.Add(g.Mul(weights[j], l.score), l.derivative(g, weights[j])))
	}
	d := len(lines)
	scale := make([]float64, d*d)
	if o.LengthScale == 0 {
		columns := s.Table.Tabulate(s.Compiler, g, positions)
		for j, column := range columns {
			if _, variance := stein.Moments(column, s.Table.Weights); !(variance > 0) {
				return fault.New(fault.Data, "The column %q is constant, so the kernel has no scale for it. Leave it out, or set loss.lengthScale.", s.Model.Data[j].Label)
			}
		}
		scale = stein.ShrunkCovariance(columns, s.Table.Weights, s.Compiler)
	}
	for j := range d {
		scale[j*d+j] += o.LengthScale * o.LengthScale
	}
	p.Kernel, err = stein.NewMultiquadric(g, positions, weights, scale, o.Exponent)
	return err
}

func discreteStein(s Setup, p *stein.Problem) error {
	g, n := s.Model.Graph, newNeighbours(s.Model)
	k := stein.Hamming{States: model.Nodes(s.Model.Data), Domains: model.Domains(s.Model.Data)}
	weights, err := steinWeights(s, k.States)
	if err != nil {
		return err
	}
	for j, x := range s.Model.Data {
		exists, logRatio := n.logRatioDown(x)
		p.Scores = append(p.Scores, g.Neg(g.Mul(weights[j], exists, g.Exp(logRatio))))
		above := n.moved(x, 1)
		k.Above = append(k.Above, above)
		k.WeightsAbove = append(k.WeightsAbove, g.Substitute(weights[j:j+1], k.States[j:j+1], []graph.Node{above})[0])
	}
	p.Kernel = k
	return nil
}

// steinWeights returns each coordinate's weight. The robust one falls with the distance of a position from the median.
func steinWeights(s Setup, positions []graph.Node) ([]graph.Node, error) {
	g, weights := s.Model.Graph, slices.Repeat([]graph.Node{graph.One}, len(positions))
	switch s.Options.Weight {
	case "":
	case robustWeight:
		for j, column := range s.Table.Tabulate(s.Compiler, g, positions) {
			median, spread := stein.MedianAndMAD(column, s.Table.Weights)
			if !(spread > 0) {
				return nil, fault.New(fault.Loss, "More than half of the column %q is one value, so the robust weight has no scale for it. "+
					"Write the weight as an expression, such as \"1 / sqrt(1 + x[j]^2)\".", s.Model.Data[j].Label)
			}
			weights[j] = g.Power(g.Shift(g.Square(g.Scale(1/spread, g.Shift(positions[j], -median))), 1), -0.5)
		}
	default:
		var err error
		if weights, err = s.Model.Weights(s.Options.Weight); err != nil {
			return nil, err
		}
		for j, column := range s.Table.Tabulate(s.Compiler, g, weights) {
			if at := slices.IndexFunc(column, func(w float64) bool { return math.IsNaN(w) || math.IsInf(w, 0) }); at >= 0 {
				return nil, fault.New(fault.Loss, "The weight is not a finite number where %s is %g.", s.Model.Data[j].Label, s.Table.Columns[j][at])
			}
		}
	}
	return weights, nil
}

// standardisedCovariates returns those that vary, scaled so that the mean squared distance between two rows is 2.
func standardisedCovariates(s Setup) (scaled []graph.Node) {
	g := s.Model.Graph
	for k, z := range s.Model.Given {
		if mean, variance := stein.Moments(s.Table.Columns[len(s.Model.Data)+k], s.Table.Weights); variance > 0 {
			scaled = append(scaled, g.Scale(1/math.Sqrt(variance), g.Shift(z.Node, -mean)))
		}
	}
	for k := range scaled {
		scaled[k] = g.Scale(1/math.Sqrt(float64(len(scaled))), scaled[k])
	}
	return scaled
}

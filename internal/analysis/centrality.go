package analysis

import (
	"encoding/json"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
)

// mostCentralityDraws is the default size of a whole posterior.
const mostCentralityDraws = 4000

// CentralityArgs are the arguments of Centrality. Network names one of the model's, and is the first by default.
type CentralityArgs struct {
	Communities json.RawMessage
	Network     string
}

// Centrality says how closely each node of a network is tied to the others.
func Centrality(c Call, args CentralityArgs) ([]spec.Centrality, error) {
	d, err := problem.Load(c.Input)
	if err != nil {
		return nil, err
	}
	network, err := chooseNetwork(d.Model, args.Network)
	if err != nil {
		return nil, err
	}
	communities, err := readCommunities(args.Communities, network.Nodes)
	if err != nil {
		return nil, err
	}
	draws, err := c.posteriorDraws(d, mostCentralityDraws)
	if err != nil {
		return nil, err
	}
	edges := problem.NamedColumns(slices.Concat(d.Model.Params, d.Model.Reports), problem.Tabulate(c.Compiler, d.Model, draws).Columns())
	groups := twoGroups(d)
	explained := c.explain(d, network.Nodes, groups.rows, draws)

	whole := measure(network, edges, communities, explained.pooled)
	var first, second []nodeDraws
	if groups.labels != nil && network.Name == d.Model.Networks[0].Name {
		first, second = measure(groups.first, edges, communities, explained.byGroup[0]), measure(groups.second, edges, communities, explained.byGroup[1])
	}
	found := make([]spec.Centrality, len(network.Nodes))
	for j, node := range network.Nodes {
		found[j] = spec.Centrality{Node: node, CentralityMeasures: whole[j].summary()}
		if communities != nil {
			found[j].Community = communities[j]
		}
		if first != nil {
			found[j].Difference = new(second[j].less(first[j]).summary())
			found[j].Groups = []spec.GroupCentrality{
				{Group: groups.labels[0], CentralityMeasures: first[j].summary()}, {Group: groups.labels[1], CentralityMeasures: second[j].summary()},
			}
		}
	}
	return found, nil
}

func chooseNetwork(m *model.Model, name string) (model.Network, error) {
	var names []string
	for _, network := range m.Networks {
		if name == "" || name == network.Name {
			return network, nil
		}
		names = append(names, network.Name)
	}
	if names == nil {
		return model.Network{}, fault.New(fault.Job, "centrality needs a network: a parameter or a report over pairs, such as b[pairs(d)]. This model has none.")
	}
	return model.Network{}, fault.New(fault.Job, "The model has no network %q. It has %s.", name, fault.List(names, 8))
}

// groupNetworks describes a model of two groups. labels is nil for any other, whose rows are then one group.
type groupNetworks struct {
	labels        []string
	first, second model.Network
	// rows lists each group's distinct rows.
	rows [][]int
}

// twoGroups looks for one covariate of two categories, and networks named first and second.
func twoGroups(d problem.Dataset) groupNetworks {
	first, noFirst := chooseNetwork(d.Model, "first")
	second, noSecond := chooseNetwork(d.Model, "second")
	v := slices.IndexFunc(d.Outline.Variables, func(v model.Variable) bool { return v.Given && v.Domain.Name == domain.Category.Name })
	if noFirst != nil || noSecond != nil || v < 0 || len(d.Frame.Levels[v][0]) != 2 {
		all := make([]int, len(d.Frame.Weights))
		for i := range all {
			all[i] = i
		}
		return groupNetworks{rows: [][]int{all}}
	}
	groups := groupNetworks{d.Frame.Levels[v][0], first, second, make([][]int, 2)}
	for i, code := range d.Frame.Values[v][0] {
		groups.rows[int(code)-1] = append(groups.rows[int(code)-1], i)
	}
	return groups
}

// nodeDraws holds the draws of one node's measures, in the order of spec.CentralityMeasures. One that doesn't exist is nil.
type nodeDraws [4][]float64

func measure(network model.Network, edges map[string]spec.Numbers, communities []string, predictability [][]float64) []nodeDraws {
	count := len(edges[network.Edges[0].Name])
	nodes := make([]nodeDraws, len(network.Nodes))
	for j := range nodes {
		sums := kernel.NewColumns(3, count)
		if communities == nil {
			sums[2] = nil
		}
		nodes[j] = nodeDraws{sums[0], sums[1], sums[2], predictability[j]}
	}
	for _, edge := range network.Edges {
		bridges := communities != nil && communities[edge.From] != communities[edge.To]
		for _, j := range []int{edge.From, edge.To} {
			strength, influence, bridge := nodes[j][0], nodes[j][1], nodes[j][2]
			for k, weight := range edges[edge.Name] {
				strength[k] += math.Abs(weight)
				influence[k] += weight
				if bridges {
					bridge[k] += math.Abs(weight)
				}
			}
		}
	}
	return nodes
}

func (n nodeDraws) less(other nodeDraws) (difference nodeDraws) {
	for i, draws := range n {
		if draws != nil && other[i] != nil {
			difference[i] = floats.SubTo(make([]float64, len(draws)), draws, other[i])
		}
	}
	return difference
}

func (n nodeDraws) summary() spec.CentralityMeasures {
	interval := func(i int) spec.Interval { return intervalOf(slices.Clone(n[i])) }
	return spec.CentralityMeasures{Strength: interval(0), ExpectedInfluence: interval(1), BridgeStrength: interval(2), Predictability: interval(3)}
}

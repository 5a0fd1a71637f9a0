package problem

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/fault"
	"genbayes/internal/table"
)

// Dependence is how a table's rows may depend on each other.
type Dependence int

const (
	// Independent rows are each a unit.
	Independent Dependence = iota
	// Clustered rows make a unit of each cluster.
	Clustered
	// Serial rows are each a unit that may depend on those near it in time.
	Serial
)

// FewestClusters is the number below which clusters say little about their own variance. With times
// as well, fewer are taken as series: there is far more to learn from the rows within each.
const FewestClusters = 8

// Units are the parts of a table that calibration takes as independent, or for a series as nearly so.
type Units struct {
	Dependence Dependence
	// Count is the number of units: observations, clusters or times.
	Count float64
	// Members lists the file's rows, by cluster and then by time. It is nil for independent rows.
	Members []Member
}

// Member is one of the used rows of the file.
type Member struct {
	// Row is its place among those rows, and Distinct among the distinct ones.
	Row, Distinct int32
	// Unit counts from 0. Series is its cluster, or 0 if there are none.
	Unit, Series int32
	Frequency    float64
}

// UnitsOf finds a frame's units from its clusters and times.
func UnitsOf(f *table.Frame) (Units, error) {
	if f.Cluster == nil && f.Time == nil {
		return Units{Count: floats.Sum(f.Weights)}, nil
	}
	u := NewUnits(f, f.Cluster, f.Time)
	if u.Count < 2 {
		return u, fault.New(fault.Data, "The rows make only one cluster or time, which shows nothing of how they vary. Remove data.cluster, or set data.time if they are in order.")
	}
	for k, m := range u.Members[1:] {
		if before := u.Members[k]; f.Time != nil && before.Series == m.Series && f.Time[before.Row] == f.Time[m.Row] {
			return u, equalTimes(f, before, m)
		}
	}
	return u, nil
}

func equalTimes(f *table.Frame, a, b Member) error {
	advice := "If the table holds several series, name their column in data.cluster."
	if f.Cluster != nil {
		advice = fmt.Sprintf("Both are in the cluster %q.", f.Clusters[a.Series])
	}
	err := fault.New(fault.Data, "Lines %d and %d have the same time, and a series has one row for each. %s", f.Lines[a.Row], f.Lines[b.Row], advice)
	err.Source, err.Line = "data", int(f.Lines[b.Row])
	return err
}

// NewUnits takes a cluster from 0, or a time, or both, for each used row of a frame.
func NewUnits(f *table.Frame, cluster []int32, time []float64) Units {
	u, clusters := Units{Dependence: Clustered, Members: make([]Member, len(f.RowOf))}, map[int32]int32{}
	frequencies := slices.Repeat([]float64{1}, len(f.RowOf))
	if f.Unused != nil {
		frequencies = f.Unused.Weights()
	}
	for i, distinct := range f.RowOf {
		m := Member{Row: int32(i), Distinct: distinct, Frequency: frequencies[i]}
		if cluster != nil {
			if _, seen := clusters[cluster[i]]; !seen {
				clusters[cluster[i]] = int32(len(clusters))
			}
			m.Series, m.Unit = cluster[i], clusters[cluster[i]]
		}
		u.Members[i] = m
	}
	slices.SortStableFunc(u.Members, func(a, b Member) int {
		if a.Unit != b.Unit || time == nil {
			return cmp.Compare(a.Unit, b.Unit)
		}
		return cmp.Compare(time[a.Row], time[b.Row])
	})
	u.Count = float64(len(clusters))
	if time != nil && len(clusters) < FewestClusters {
		u.Dependence, u.Count = Serial, float64(len(u.Members))
		for k := range u.Members {
			u.Members[k].Unit = int32(k)
		}
	}
	return u
}

// Totals adds up a value for each distinct row over each unit. Independent rows are returned as they are.
func (u Units) Totals(byRow []float64) []float64 {
	if u.Dependence == Independent {
		return byRow
	}
	totals := make([]float64, int(u.Count))
	for _, m := range u.Members {
		totals[m.Unit] += m.Frequency * byRow[m.Distinct]
	}
	return totals
}

// UnitWeights says how often each of the values that Units.Totals returns occurs.
func (p *Problem) UnitWeights() []float64 {
	if p.Units.Dependence == Independent {
		return p.Loss.Weights()
	}
	return slices.Repeat([]float64{1}, int(p.Units.Count))
}

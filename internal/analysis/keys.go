package analysis

import (
	"slices"
	"strconv"

	"genbayes/internal/fault"
	"genbayes/internal/table"
)

// keptRows says which of the file's rows each simulated row stands for, so that it keeps that row's cluster and time.
// The rows are used in order, each as often as it occurred, and then again from the top in further rounds.
type keptRows struct {
	frame *table.Frame
	// rows is one round, or as much of one as is needed.
	rows []int
}

// keepRows returns nil if the table has neither clusters nor times.
func (d design) keepRows() (*keptRows, error) {
	if d.Frame.Cluster == nil && d.Frame.Time == nil {
		if d.Binding.Cluster != "" || d.Binding.Time != "" {
			return nil, fault.New(fault.Job, "The job names data.cluster or data.time, so the study needs data that hold those columns.")
		}
		return nil, nil
	}
	kept := &keptRows{frame: d.Frame}
	for row, frequency := range lineFrequencies(d.Dataset) {
		if frequency > 1 && d.Frame.Time != nil {
			return nil, fault.New(fault.Job, "A study can't keep data.time together with data.frequency: line %d stands for %g rows, which would differ once simulated, and a series has one row for each time.", d.Frame.Lines[row], frequency)
		}
		kept.rows = append(kept.rows, slices.Repeat([]int{row}, int(min(frequency, float64(d.rows-len(kept.rows)))))...)
	}
	return kept, nil
}

// covariates returns so many rows of the distinct rows' columns.
func (k *keptRows) covariates(distinct [][]float64, count int) [][]float64 {
	rows := make([]int, count)
	for i := range rows {
		rows[i] = int(k.frame.RowOf[k.rows[i%len(k.rows)]])
	}
	return gather(distinct, rows)
}

// mark gives a simulated frame its clusters and times. A further round has new clusters, or with none, later times.
func (k *keptRows) mark(simulated *table.Frame) {
	from, span := k.frame, 0.0
	if from.Time != nil && from.Cluster == nil {
		span = (slices.Max(from.Time) - slices.Min(from.Time)) * (1 + 1/float64(max(len(from.Time)-1, 1)))
	}
	for i := range simulated.RowOf {
		round, row := i/len(k.rows), k.rows[i%len(k.rows)]
		if from.Time != nil {
			simulated.Time = append(simulated.Time, from.Time[row]+float64(round)*span)
		}
		if from.Cluster != nil {
			simulated.Cluster = append(simulated.Cluster, from.Cluster[row]+int32(round*len(from.Clusters)))
		}
	}
	if from.Cluster != nil {
		for number := range slices.Max(simulated.Cluster) + 1 {
			simulated.Clusters = append(simulated.Clusters, strconv.Itoa(int(number)+1))
		}
	}
}

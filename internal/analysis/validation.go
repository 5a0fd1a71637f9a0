package analysis

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"genbayes/internal/fault"
	"genbayes/internal/fit"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
)

// validation is some jobs, ready to be scored on the same rows and folds.
type validation struct {
	call       Call
	candidates []candidate
	// lines are those that every job has whole, and observed has their responses as columns.
	lines    []int32
	observed [][]float64
	folds    folds
}

// candidate is one of the jobs.
type candidate struct {
	problem.Dataset
	job spec.Job
	// loss names the job's loss in its label.
	loss string
	// rows gives each of the shared lines its place among the frame's.
	rows []int
	// scales says, for each of the observed columns, where it is among this job's data and how to reach its scale.
	scales []scale
}

// ofJob says which job an error is about.
func ofJob(index int, err error) error {
	cause := *fault.From(err)
	cause.Message = fmt.Sprintf("Job %d: %s", index+1, cause.Message)
	return &cause
}

func newValidation(c Call, text json.RawMessage) (v validation, err error) {
	var args struct {
		// Others are jobs. One whose data have no content shares the call's table.
		Others []json.RawMessage
		Folds  *int
	}
	if err := json.Unmarshal(text, &args); err != nil {
		return v, fault.New(fault.Job, "The call's arguments can't be read: %v.", err)
	}
	inputs := []problem.Input{c.Input}
	for j, other := range args.Others {
		job, err := fit.Parse(other)
		if err != nil {
			return v, ofJob(j+1, err)
		}
		in := problem.Input{Job: job, Data: contentOf(job.Data)}
		if in.Data == nil {
			in.Data = c.Data
		}
		inputs = append(inputs, in)
	}
	v.call = c
	for j, in := range inputs {
		d, err := problem.Load(in)
		if err != nil {
			return v, ofJob(j, err)
		}
		resolved, err := fit.Resolve(in.Job, d.Model)
		if err != nil {
			return v, ofJob(j, err)
		}
		// Predictions need fewer draws than a whole posterior does.
		in.Job.Sampler.Chains = cmp.Or(in.Job.Sampler.Chains, 1)
		loss := resolved.Loss.Name
		if in.Job.Loss.Kind == "robust" {
			loss = in.Job.Loss.Kind
		}
		v.candidates = append(v.candidates, candidate{Dataset: d, job: in.Job, loss: loss})
	}
	if err := v.shareLines(); err != nil {
		return v, err
	}
	if err := v.shareScale(); err != nil {
		return v, err
	}
	v.folds, err = v.chooseFolds(args.Folds)
	return v, err
}

// shareLines finds the lines for which every job has its whole response.
func (v *validation) shareLines() error {
	counts := map[int32]int{}
	for _, c := range v.candidates {
		data, _ := response{Dataset: c.Dataset}.observed()
		for i, line := range c.Frame.Lines {
			if !slices.ContainsFunc(data, func(column []float64) bool { return math.IsNaN(column[c.Frame.RowOf[i]]) }) {
				counts[line]++
			}
		}
	}
	v.lines = slices.DeleteFunc(slices.Clone(v.candidates[0].Frame.Lines), func(line int32) bool { return counts[line] < len(v.candidates) })
	if len(v.lines) == 0 {
		return fault.New(fault.Data, "The jobs have no complete row in common. Give them all the same table.")
	}
	for j, c := range v.candidates {
		v.candidates[j].rows = placesOf(v.lines, c.Frame.Lines)
	}
	return nil
}

// labelsOf names each job by its model, and by its family and loss where the jobs differ in those.
func labelsOf(candidates []candidate) []string {
	var models, families, dispersions, losses []string
	for _, c := range candidates {
		m, family, dispersion := c.job.Model, "", ""
		if c.Formula != nil {
			family = c.Formula.Family
		}
		if m.Dispersion != "" {
			dispersion = "dispersion " + m.Dispersion
		}
		models, families = append(models, cmp.Or(m.Formula, m.Name, "own model")), append(families, family)
		dispersions, losses = append(dispersions, dispersion), append(losses, c.loss)
	}
	labels := slices.Clone(models)
	for _, details := range [][]string{families, dispersions, losses} {
		differ := slices.ContainsFunc(details, func(detail string) bool { return detail != details[0] })
		for j, detail := range details {
			if differ && detail != "" {
				labels[j] += ", " + detail
			}
		}
	}
	numbered := slices.Clone(labels)
	for j, label := range labels {
		if slices.Contains(labels[:j], label) || slices.Contains(labels[j+1:], label) {
			numbered[j] = fmt.Sprintf("%s (job %d)", strings.TrimSpace(label), j+1)
		}
	}
	return numbered
}

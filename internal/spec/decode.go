package spec

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"strings"

	"genbayes/internal/fault"
)

// The most that a job may ask for. The model and the table have limits of their own.
const (
	MaxChains      = 1_000
	MaxDraws       = 10_000_000 // in one chain; the same for warm-up and for a skeleton's turns
	MaxReplicates  = 1_000_000
	MaxSimulations = 1_000_000 // the same for blocks and for a subsample
	MaxRank        = 5_000
	// MaxSeed is the largest whole number that JavaScript holds exactly.
	MaxSeed = 1<<53 - 1
)

// Decode reads a job strictly. Its error is a *fault.Error that names the key at fault.
// It requires neither a model nor data, since some calls need only one of them.
// The names of kinds are left to the tables that define them.
func Decode(text []byte) (job Job, err error) {
	defer fault.Catch(&err)
	root := parse(text)
	// A newer job may have keys that this version lacks, so its version is the first thing to report.
	if raw, ok := root.members()["version"]; ok {
		checkVersion(root.child("version", raw))
	}
	root.read(keys{
		"$schema":      func(v value) { v.text() },
		"version":      func(value) { job.Version = Version },
		"model":        func(v value) { job.Model = decodeModel(v) },
		"data":         func(v value) { job.Data = decodeData(v) },
		"loss":         func(v value) { job.Loss = decodeLoss(v) },
		"learningRate": func(v value) { job.LearningRate = decodeLearningRate(v) },
		"sampler":      func(v value) { job.Sampler = decodeSampler(v) },
		"seed":         func(v value) { job.Seed = new(decodeSeed(v)) },
	})
	return job, nil
}

// UnmarshalJSON reads a job as Decode does.
func (j *Job) UnmarshalJSON(text []byte) (err error) {
	*j, err = Decode(text)
	return err
}

// UnmarshalJSON reads a model as Decode does.
func (m *Model) UnmarshalJSON(text []byte) (err error) {
	defer fault.Catch(&err)
	*m = decodeModel(value{"model", text})
	return nil
}

func parse(text []byte) value {
	text = bytes.TrimPrefix(text, []byte("\uFEFF"))
	var raw json.RawMessage
	err := json.Unmarshal(text, &raw)
	if err == nil {
		return value{raw: raw}
	}
	failure := fault.New(fault.Job, "The job isn't valid JSON: %v.", err)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		before := text[:min(max(int(syntax.Offset)-1, 0), len(text))]
		failure.Source = "job"
		failure.Line = 1 + bytes.Count(before, []byte("\n"))
		failure.Column = 1 + len(bytes.Runes(before[bytes.LastIndexByte(before, '\n')+1:]))
	}
	panic(failure)
}

func checkVersion(v value) {
	if version := v.number(); version != Version {
		panic(fault.New(fault.Job, "The job has version %v, and this genbayes reads only version %d.", version, Version))
	}
}

func decodeSeed(v value) int64 {
	return int64(v.numberThat("a whole number from 0 to 9007199254740991", func(x float64) bool {
		return x == math.Trunc(x) && x >= 0 && x <= MaxSeed
	}))
}

func decodeModel(v value) (m Model) {
	if v.isString() && strings.Contains(v.text(), "~") {
		return Model{Formula: v.text()}
	}
	if v.isString() {
		return Model{Name: v.nonEmpty()}
	}
	if !v.isObject() {
		v.mustBe(`a formula, a built-in model's name, or an object with "source"`, "")
	}
	given := 0
	v.read(keys{
		"name":       func(v value) { m.Name = v.nonEmpty(); given++ },
		"source":     func(v value) { m.Source = v.nonEmpty(); given++ },
		"path":       func(v value) { m.Path = v.nonEmpty(); given++ },
		"constants":  func(v value) { m.Constants = mapOf(v, value.number) },
		"formula":    func(v value) { m.Formula = v.nonEmpty(); given++ },
		"family":     func(v value) { m.Family = v.nonEmpty() },
		"dispersion": func(v value) { m.Dispersion = v.nonEmpty() },
		"priors":     func(v value) { m.Priors = mapOf(v, value.nonEmpty) },
	})
	if given != 1 {
		panic(fault.New(fault.Job, `model needs exactly one of "formula", "name", "source" and "path".`))
	}
	if m.Formula == "" && (m.Family != "" || m.Dispersion != "" || m.Priors != nil) {
		panic(fault.New(fault.Job, "model.family, model.dispersion and model.priors are for a formula. Another model states them in its text."))
	}
	return m
}

func decodeLoss(v value) (l Loss) {
	mustNotBeBareKind(v, "kind")
	v.read(keys{
		"kind":        func(v value) { l.Kind = v.nonEmpty() },
		"weight":      func(v value) { l.Weight = v.nonEmpty() },
		"lengthScale": func(v value) { l.LengthScale = v.positive() },
		"exponent":    func(v value) { l.Exponent = v.positive() },
		"rank":        func(v value) { l.Rank = v.whole(1, MaxRank) },
		"power":       func(v value) { l.Power = v.positive() },
		"simulations": func(v value) { l.Simulations = v.whole(1, MaxSimulations) },
	})
	return l
}

func decodeLearningRate(v value) (r LearningRate) {
	if v.isNumber() {
		return LearningRate{Value: v.positive()}
	}
	mustNotBeBareKind(v, "method")
	if !v.isObject() {
		v.mustBe(`a positive number, or an object with "method"`, "")
	}
	v.read(keys{
		"method":     func(v value) { r.Method = v.nonEmpty() },
		"replicates": func(v value) { r.Replicates = v.whole(2, MaxReplicates) },
		"minimisers": func(v value) {
			r.Minimisers = listOf(v, func(v value) Params { return mapOf(v, value.number) })
			if len(r.Minimisers) == 0 {
				panic(fault.New(fault.Job, "%s is empty.", v.name()))
			}
		},
	})
	return r
}

func decodeSampler(v value) (s Sampler) {
	mustNotBeBareKind(v, "kind")
	v.read(keys{
		"kind":         func(v value) { s.Kind = v.nonEmpty() },
		"chains":       func(v value) { s.Chains = v.whole(1, MaxChains) },
		"warmup":       func(v value) { s.Warmup = new(v.whole(0, MaxDraws)) },
		"draws":        func(v value) { s.Draws = v.whole(1, MaxDraws) },
		"metric":       func(v value) { s.Metric = v.oneOf(Metrics) },
		"targetAccept": func(v value) { s.TargetAccept = v.fraction() },
		"spacing":      func(v value) { s.Spacing = v.positive() },
		"subsample":    func(v value) { s.Subsample = v.whole(1, MaxSimulations) },
		"skeleton":     func(v value) { s.Skeleton = v.whole(0, MaxDraws) },
		"blocks":       func(v value) { s.Blocks = v.whole(1, MaxSimulations) },
	})
	return s
}

// mustNotBeBareKind shows the right form to someone who wrote "loss": "dfd".
func mustNotBeBareKind(v value, key string) {
	if v.isString() {
		v.mustBe("an object", ` Write {"`+key+`": `+shorten(string(v.raw))+"}.")
	}
}

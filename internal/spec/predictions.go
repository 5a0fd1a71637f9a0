package spec

import (
	"bytes"
	"encoding/json"

	"genbayes/internal/fault"
)

// Interval is a posterior mean, and the ends of its 95% interval.
type Interval struct {
	Mean Number `json:"mean"`
	Q025 Number `json:"q025"`
	Q975 Number `json:"q975"`
}

// Prediction is about one row's response. Its figures are NaN if the row has a gap in a predictor.
type Prediction struct {
	Interval
	SD   Number `json:"sd"`
	Line int    `json:"line"`
	// Observed is set for the fitted rows, and Probabilities for an ordinal response.
	Observed      *Number       `json:"observed,omitzero"`
	Probabilities Probabilities `json:"probabilities,omitzero"`
}

// Probabilities are those of an ordinal response's categories. JSON holds them as an object, in their order.
type Probabilities []Probability

// Probability is one category's.
type Probability struct {
	Category string
	Value    Number
}

// MarshalJSON writes an object.
func (list Probabilities) MarshalJSON() ([]byte, error) {
	text := []byte{'{'}
	for i, p := range list {
		if i > 0 {
			text = append(text, ',')
		}
		key, _ := json.Marshal(p.Category) // a string always marshals
		text = appendNumber(append(append(text, key...), ':'), float64(p.Value))
	}
	return append(text, '}'), nil
}

// UnmarshalJSON keeps the object's order.
func (list *Probabilities) UnmarshalJSON(text []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	if _, err := decoder.Token(); err != nil {
		return err
	}
	for *list = nil; decoder.More(); {
		key, err := decoder.Token()
		if err != nil {
			return err
		}
		var p Probability
		p.Category, _ = key.(string)
		if err := decoder.Decode(&p.Value); err != nil {
			return err
		}
		*list = append(*list, p)
	}
	return nil
}

// Effect is the expected response along one predictor.
type Effect struct {
	Predictor string `json:"predictor"`
	Response  string `json:"response"`
	// Kind is "number", "category" or "date". At then holds numbers, the categories' places from 0, or days since 1970-01-01.
	Kind   string   `json:"kind"`
	At     Numbers  `json:"at"`
	Labels []string `json:"labels,omitzero"`
	Mean   Numbers  `json:"mean"`
	Q025   Numbers  `json:"q025"`
	Q975   Numbers  `json:"q975"`
	// Held gives each other predictor's value: a number, or a category's or a date's text.
	Held     map[string]any `json:"held"`
	Observed EffectRows     `json:"observed"`
}

// EffectRows are fitted rows on an effect's axes.
type EffectRows struct {
	Lines    List[int] `json:"lines"`
	At       Numbers   `json:"at"`
	Response Numbers   `json:"response"`
}

// Comparison is one job's cross-validated score, of which less is better.
type Comparison struct {
	Label string `json:"label"`
	// Rule is "crps" for one response, and "energy" for several.
	Rule  string `json:"rule"`
	Score Number `json:"score"`
	// Difference is from the best job's score, and StandardError is that difference's.
	Difference    Number              `json:"difference"`
	StandardError Number              `json:"standardError"`
	Rows          Number              `json:"rows"`
	Units         Number              `json:"units"`
	Folds         int                 `json:"folds"`
	Warnings      List[fault.Warning] `json:"warnings"`
}

// CentralityMeasures say how closely a node is tied to the others.
type CentralityMeasures struct {
	Strength          Interval `json:"strength"`
	ExpectedInfluence Interval `json:"expectedInfluence"`
	BridgeStrength    Interval `json:"bridgeStrength"`
	Predictability    Interval `json:"predictability"`
}

// Centrality is one node's measures. A model of two groups also has each group's, and the second's less the first's.
type Centrality struct {
	Node      string `json:"node"`
	Community string `json:"community,omitzero"`
	CentralityMeasures
	Groups     []GroupCentrality   `json:"groups,omitzero"`
	Difference *CentralityMeasures `json:"difference,omitzero"`
}

// GroupCentrality is a node's measures in one group.
type GroupCentrality struct {
	Group string `json:"group"`
	CentralityMeasures
}

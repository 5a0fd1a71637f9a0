package spec

import "genbayes/internal/fault"

// Band holds the 2.5%, 50% and 97.5% points over the posterior.
type Band struct {
	Lower  Numbers `json:"lower"`
	Median Numbers `json:"median"`
	Upper  Numbers `json:"upper"`
}

// PredictiveCheck sets the data beside replicates from the fitted model.
type PredictiveCheck struct {
	Replicates   int                 `json:"replicates"`
	Marginals    List[Marginal]      `json:"marginals"`
	Correlations List[Correlation]   `json:"correlations"`
	Density      *Density            `json:"density,omitzero"`
	Warnings     List[fault.Warning] `json:"warnings"`
}

// Marginal is the share of rows at each state, or in each bin, of one coordinate.
type Marginal struct {
	Name     string `json:"name"`
	Discrete bool   `json:"discrete"`
	// At holds the states or the bins' centres.
	At       Numbers `json:"at"`
	BinWidth Number  `json:"binWidth"`
	Observed Numbers `json:"observed"`
	Band
}

// Correlation sets two coordinates' observed correlation beside the replicates'.
type Correlation struct {
	A        string `json:"a"`
	B        string `json:"b"`
	Observed Number `json:"observed"`
	Lower    Number `json:"lower"`
	Median   Number `json:"median"`
	Upper    Number `json:"upper"`
}

// Density is a fitted density or mass function.
type Density struct {
	At Numbers `json:"at"`
	Band
}

// Influence says how the posterior moves when a point is added.
type Influence struct {
	// MeanShift holds, by name and point, how far the posterior mean moves, to first order.
	MeanShift map[string]Numbers `json:"meanShift"`
	// Size is the sd over the posterior of the change in its log density.
	Size    Numbers                  `json:"size"`
	Density map[string]DensityChange `json:"density"`
}

// DensityChange is the influence function of a marginal density, by point and then grid position.
type DensityChange struct {
	At     Numbers       `json:"at"`
	Change List[Numbers] `json:"change"`
}

// RowInfluence says how far each row moves the posterior.
type RowInfluence struct {
	Lines List[int] `json:"lines"`
	Size  Numbers   `json:"size"`
	Loss  Numbers   `json:"loss"`
	// Clusters is set under data.cluster.
	Clusters []ClusterInfluence `json:"clusters,omitzero"`
}

// ClusterInfluence says how far a cluster's rows together move the posterior. Loss is the sum of their terms.
type ClusterInfluence struct {
	Cluster string `json:"cluster"`
	Rows    Number `json:"rows"`
	Size    Number `json:"size"`
	Loss    Number `json:"loss"`
}

// Study is the coverage of each method's intervals over simulated data sets.
type Study struct {
	Datasets int               `json:"datasets"`
	Rows     int               `json:"rows"`
	Truth    Params            `json:"truth"`
	Methods  List[StudyMethod] `json:"methods"`
}

// StudyMethod is one method's record. Data sets on which the fit failed are left out of the figures.
type StudyMethod struct {
	Method           string               `json:"method"`
	Failed           int                  `json:"failed"`
	Warned           int                  `json:"warned"`
	MeanLearningRate Number               `json:"meanLearningRate"`
	Parameters       List[StudyParameter] `json:"parameters"`
}

// StudyParameter is one parameter's record under one method.
type StudyParameter struct {
	Name          string `json:"name"`
	Coverage      Number `json:"coverage"`
	CoverageError Number `json:"coverageError"`
	Bias          Number `json:"bias"`
	Width         Number `json:"width"`
}

package calibrate

// Matsubara2022 is equation 15 of Matsubara, Knoblauch, Briol and Oates (2022) as
// printed: the asymptotic rate, capped at 1, with a J that counts each row on one
// side of the double sum only.
func (p *Problem) Matsubara2022() (Outcome, error) {
	o, err := p.informationRatio("matsubara2022")
	o.Rate = min(1, p.Loss.Sides()*p.Loss.Sides()*o.Rate)
	return o, err
}

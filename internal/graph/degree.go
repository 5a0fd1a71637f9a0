package graph

// NotPolynomial is the degree of an expression that isn't a polynomial of low degree.
const NotPolynomial = 100

// Degree returns the highest degree of roots as polynomials in the parameters.
func (g *Graph) Degree(roots ...Node) int {
	var degrees Map[int]
	for _, n := range g.Order(roots, func(n Node) bool { return g.Deps(n)&Param == 0 }) {
		degree, args := 0, g.Args(n)
		switch op := g.Op(n); {
		case op == Input:
			degree = 1
		case op == Mul || op == Guard:
			degree = degrees.At(args[0]) + degrees.At(args[1])
		case op == Sum || op == Hold || op == If && !degrees.Has(args[0]):
			for _, arg := range args {
				degree = max(degree, degrees.At(arg))
			}
		default:
			degree = NotPolynomial
		}
		if degree >= NotPolynomial {
			return NotPolynomial
		}
		degrees.Set(n, degree)
	}
	highest := 0
	for _, n := range roots {
		highest = max(highest, degrees.At(n))
	}
	return highest
}

package rational

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// triangulate leaves the R of a = QR in a's upper triangle.
func triangulate(a *mat.Dense) {
	rows, columns := a.Dims()
	work := make([]float64, 64*columns)
	lapack64.Geqrf(a.RawMatrix(), make([]float64, min(rows, columns)), work, len(work))
}

// ridge keeps the weights finite when two poles meet.
const ridge = 1e-14

// leastSquares returns, for each column after the first n, the weights on those
// n that come nearest to it.
func leastSquares(problem *mat.Dense, n int) (solutions [][]float64) {
	rows, columns := problem.Dims()
	a := mat.NewDense(rows+n, columns, nil)
	a.Copy(problem)
	for j := range n {
		a.Set(rows+j, j, max(ridge*mat.Norm(problem.ColView(j), 2), 1e-150))
	}
	triangulate(a)
	for column := n; column < columns; column++ {
		x := make([]float64, n)
		for j := n - 1; j >= 0; j-- {
			row := a.RawRowView(j)
			x[j] = (row[column] - floats.Dot(row[j+1:n], x[j+1:])) / row[j]
		}
		solutions = append(solutions, x)
	}
	return solutions
}

package kernel

// The most rows and columns that Interleave takes at a time.
const (
	ColumnLength = 160
	MostColumns  = 4
)

// Column holds the outputs of one phase of a polyphase filter.
type Column = [ColumnLength]float32

// Interleave sets dst[row*stride+c] to columns[c][row], or adds that to it.
// There are no more columns than stride. It is quickest with room for [MostColumns].
func Interleave(dst []float32, stride int, columns []Column, rows int, add bool) {
	if rows > ColumnLength || len(columns) > stride || (rows-1)*stride+len(columns) > len(dst) {
		panic("kernel: Interleave out of range")
	}
	done := interleave(dst, stride, columns, rows, add)
	for c := range columns {
		for row := done; row < rows; row++ {
			y := columns[c][row]
			if add {
				y += dst[row*stride+c]
			}
			dst[row*stride+c] = y
		}
	}
}

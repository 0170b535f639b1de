package ngspice

import (
	"bytes"
	"encoding/binary"
	"math"
	"strconv"
	"strings"
)

// plot is one analysis in a binary raw file: rows of numbers, of which the first is the time or the frequency.
type plot struct {
	name     string
	columns  map[string]int
	width    int // of a number, in bytes
	stride   int // of a row
	data     []byte
	cutShort bool // it has fewer rows than its header says
}

// readPlots takes what there is of a file, which ngspice may still be writing.
func readPlots(file []byte) (plots []plot) {
	for {
		header, data, found := bytes.Cut(file, []byte("Binary:\n"))
		if !found {
			return plots
		}
		p, rows := plot{columns: map[string]int{}, width: 8}, 0
		for line := range strings.Lines(string(header)) {
			key, value, _ := strings.Cut(line, ":")
			switch words := strings.Fields(line); {
			case key == "Plotname":
				p.name = strings.TrimSpace(value)
			case key == "Flags" && strings.Contains(value, "complex"):
				p.width = 16
			case key == "No. Points":
				rows, _ = strconv.Atoi(strings.TrimSpace(value)) // 0 until the end
			case line[0] == '\t' && len(words) > 2:
				p.columns[plainName(words[1])] = p.stride / p.width
				p.stride += p.width
			}
		}
		if p.stride == 0 {
			return plots
		}
		size := len(data) / p.stride * p.stride
		if p.cutShort = rows*p.stride > size; rows > 0 && !p.cutShort {
			size = rows * p.stride
		}
		p.data, file = data[:size], data[size:]
		plots = append(plots, p)
	}
}

// plainName takes v(n1) for n1, and i(ve2) or ve2#branch for ve2. Noise has a dot or an underscore.
func plainName(vector string) string {
	if inner, wrapped := strings.CutSuffix(vector, ")"); wrapped && len(inner) > 2 {
		vector = inner[2:]
	}
	return strings.ReplaceAll(strings.TrimSuffix(vector, "#branch"), ".", "_")
}

func (p plot) rows() int { return len(p.data) / max(p.stride, 1) }

func (p plot) number(row, column, part int) float64 {
	return math.Float64frombits(binary.NativeEndian.Uint64(p.data[row*p.stride+column*p.width+8*part:]))
}

// at returns a vector in a row, or 0 for one that is absent, as earth is.
func (p plot) at(row int, vector string) complex128 {
	column, has := p.columns[vector]
	switch {
	case !has:
		return 0
	case p.width == 16:
		return complex(p.number(row, column, 0), p.number(row, column, 1))
	}
	return complex(p.number(row, column, 0), 0)
}

package bench

import (
	"fmt"
	"slices"
	"testing"

	"github.com/tipring/tipring/bench/internal/peer"
	"github.com/tipring/tipring/internal/g711"
)

const g711Samples = 8000

func g711Rows() (rows []row) {
	for _, block := range []int{160, 4000} {
		rows = slices.Concat(rows, lawRows("A", g711.ALaw, block), lawRows("mu", g711.MuLaw, block))
	}
	return rows
}

func lawRows(name string, law g711.Law, block int) []row {
	floats, pcm, codes := voice(g711Samples, 8000), make([]int16, g711Samples), make([]byte, g711Samples)
	for i, x := range floats {
		// In µ-law, spandsp puts a negative sample that lies exactly on a decision
		// value one step from the ITU-T reference. No odd sample lies on one.
		pcm[i] = int16(x*32768) | 1
	}
	law.Encode(codes, pcm)

	rows := []row{
		{name: "G711Encode", prepare: func(testing.TB) (peer.Job, []peer.Job) {
			return inBlocks(law.Encode, pcm, block), peer.Encoders(law, block, pcm)
		}},
		{name: "G711Decode", prepare: func(testing.TB) (peer.Job, []peer.Job) {
			return inBlocks(law.Decode, codes, block), peer.Decoders(law, block, codes)
		}},
		{name: "G711Quantise", prepare: func(testing.TB) (peer.Job, []peer.Job) {
			return inBlocks(law.Quantise, floats, block), nil
		}},
	}
	for i := range rows {
		rows[i].name += fmt.Sprintf("/law=%s/block=%d", name, block)
		rows[i].samples, rows[i].agree = g711Samples, within(0)
	}
	return rows
}

func inBlocks[D, S peer.Sample](convert func([]D, []S), src []S, block int) peer.Job {
	dst := make([]D, len(src))
	return peer.NewJob("tipring", dst, func() {
		for i := 0; i < len(src); i += block {
			convert(dst[i:i+block], src[i:i+block])
		}
	})
}

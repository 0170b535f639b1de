package audio_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log"

	"github.com/tipring/tipring/dsp/audio"
)

func Example() {
	var pipe bytes.Buffer
	w, err := audio.NewWriter(&pipe, audio.WAV, audio.Format{RateHz: 8000, Encoding: audio.S16})
	if err != nil {
		log.Fatal(err)
	}
	if err := w.Write([]float32{0, 0.5, -0.25, -1.5, 0.125}); err != nil {
		log.Fatal(err)
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}

	r, err := audio.NewReader(&pipe, "pipe")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v, %d clipped\n", r.Format(), w.Clipped())
	block := make([]float32, 3)
	for err == nil {
		var n int
		n, err = r.Read(block)
		fmt.Println(block[:n])
	}
	if !errors.Is(err, io.EOF) {
		log.Fatal(err)
	}
	// Output:
	// {RateHz:8000 Channels:1 Encoding:s16}, 1 clipped
	// [0 0.5 -0.25]
	// [-1 0.125]
}

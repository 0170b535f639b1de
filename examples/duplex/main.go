// Duplex runs two V.21 modems through a call. One types a line, and the other sends
// each letter back in capitals while the rest is still on its way.
//
//	go run ./examples/duplex [SCENARIO [KEY=VALUE …]]
package main

import (
	"bytes"
	"fmt"
	"log"
	"os"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/scenarios"
)

func main() {
	arguments := os.Args[1:]
	if len(arguments) == 0 {
		arguments = []string{"local-call"}
	}
	if err := converse("pack my box with five dozen liquor jugs", arguments[0], arguments[1:]...); err != nil {
		log.Fatal(err)
	}
}

func converse(text, scenario string, settings ...string) error {
	s, err := scenarios.Load(scenario, settings...)
	if err != nil {
		return err
	}
	// The telephone's hybrid keeps most of what a modem sends out of its own receiver.
	taps := func(p channel.Point) []channel.Tap {
		return []channel.Tap{{Point: p, RateHz: rateHz}, {Point: p.Far(), RateHz: rateHz}}
	}
	stream, err := s.Device().Connect(channel.Wiring{In: taps(channel.Mouth), Out: taps(channel.Ear), Seed: 1})
	if err != nil {
		return err
	}
	caller, answerer := newModem(lowBand, highBand), newModem(highBand, lowBand)
	caller.queue([]byte(text))

	// A modem can answer in the next block, so a block is the least time that it takes to react.
	const block = rateHz / 100
	sent := [][]float32{make([]float32, block), make([]float32, block)}
	heard := [][]float32{make([]float32, block), make([]float32, block)}
	var there, back []byte
	for range 5 * rateHz / block {
		if caller.hearsCarrier() {
			caller.send(sent[0])
		}
		answerer.send(sent[1])
		stream.Process(heard, sent, block)
		back = append(back, caller.receive(heard[0])...)
		letters := answerer.receive(heard[1])
		there = append(there, letters...)
		answerer.queue(bytes.ToUpper(letters))
	}
	fmt.Printf("The far end got %q\nand the near end %q\n", there, back)
	return nil
}

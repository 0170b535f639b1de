package main

import (
	"os"
	"strconv"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/tipring/tipring/internal/pcaptest"
)

// writeCapture ends each stream with the key 7, as a telephone event.
func writeCapture(ts *testscript.TestScript, _ bool, args []string) {
	var streams [][]pcaptest.Packet
	for i, name := range args[1:] {
		packets := pcaptest.Send([]byte(ts.ReadFile(name)), i%2 == 1)
		for k := range packets {
			packets[k].FromPort, packets[k].ToPort = packets[k].FromPort+uint16(i/2*2), packets[k].ToPort+uint16(i/2*2)
		}
		last := &packets[len(packets)-1]
		last.Type, last.Payload = 101, []byte{7, 0x80 | 12, 3, 32}
		streams = append(streams, packets)
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), pcaptest.File(streams...), 0o600))
}

func grow(ts *testscript.TestScript, _ bool, args []string) {
	size, err := strconv.ParseInt(args[1], 10, 64)
	ts.Check(err)
	ts.Check(os.Truncate(ts.MkAbs(args[0]), size))
}

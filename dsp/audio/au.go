package audio

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
)

const (
	auFixedBytes = 24
	auStreamed   = math.MaxUint32
)

func isAU(head []byte) bool {
	return bytes.HasPrefix(head, []byte(".snd")) || bytes.HasPrefix(head, []byte("dns."))
}

// readAUHeader leaves in at the first sample.
func readAUHeader(in *bufio.Reader) (layout, error) {
	var h [auFixedBytes]byte
	if _, err := io.ReadFull(in, h[:]); err != nil {
		return layout{}, err
	}
	l := layout{bigEndian: h[0] == '.'}
	var order binary.ByteOrder = binary.LittleEndian
	if l.bigEndian {
		order = binary.BigEndian
	}
	l.headerBytes, l.dataBytes = int64(order.Uint32(h[4:])), int64(order.Uint32(h[8:]))
	l.RateHz, l.Channels = int(order.Uint32(h[16:])), int(order.Uint32(h[20:]))
	if l.dataBytes == auStreamed || l.dataBytes == 0 {
		l.dataBytes = unknown
	}
	code := order.Uint32(h[12:])
	for e := S16; e <= F64; e++ {
		if code != 0 && encodings[e].auCode == code {
			l.Encoding = e
		}
	}
	switch {
	case l.headerBytes < auFixedBytes:
		return l, errors.New("the AU header is damaged; export the file again")
	case l.Encoding == 0:
		return l, foreignError{fmt.Sprintf("AU of encoding %d", code), "au"}
	}
	_, err := io.CopyN(io.Discard, in, l.headerBytes-auFixedBytes)
	return l, err
}

// auHeader returns the header of a mono file, with an empty annotation.
func auHeader(f Format, dataBytes int64) []byte {
	if dataBytes == unknown || dataBytes > auStreamed {
		dataBytes = auStreamed
	}
	h := []byte(".snd")
	for _, field := range []uint32{auFixedBytes + 8, uint32(dataBytes), encodings[f.Encoding].auCode, uint32(f.RateHz), 1, 0, 0} {
		h = binary.BigEndian.AppendUint32(h, field)
	}
	return h
}

// Package pcaptest makes packet captures for tests, byte by byte and with no help from the library that reads them.
package pcaptest

import (
	"cmp"
	"encoding/binary"
	"math/rand/v2"
	"slices"
)

// Packet is one of RTP. Its hosts are the last bytes of addresses in 192.0.2.0/24.
type Packet struct {
	ArrivedMs        float64
	FromHost, ToHost byte
	FromPort, ToPort uint16
	SSRC, Timestamp  uint32
	Number           uint16
	Type             byte
	Payload          []byte
}

// PacketSamples is 20 ms.
const PacketSamples = 160

// Send cuts A-law codes into packets from host 1 to host 2, or back. Both counters soon wrap.
func Send(codes []byte, back bool) (packets []Packet) {
	for i := range len(codes) / PacketSamples {
		p := Packet{float64(20 * i), 1, 2, 4000, 5000, 1, uint32(PacketSamples * (i - 30)), uint16(i - 20), 8, codes[i*PacketSamples:][:PacketSamples]}
		if back {
			p.FromHost, p.ToHost, p.FromPort, p.ToPort, p.SSRC = 2, 1, 5000, 4000, 2
		}
		packets = append(packets, p)
	}
	return packets
}

// Slip gives a stream one of the faults that exchanges have, from a packet on.
func Slip(random *rand.Rand, packets []Packet, at int) []Packet {
	var timestamp, ssrc uint32
	var number uint16
	switch random.IntN(6) {
	case 0: // a pause, through which both counters stand still
		n := 1 + random.IntN(15)
		packets, timestamp, number = slices.Delete(packets, at, at+n), -uint32(n*PacketSamples), -uint16(n)
	case 1: // a jump, of whole packets or not
		timestamp = uint32((1 - 2*random.IntN(2)) * (PacketSamples + 40*random.IntN(80)))
	case 2:
		timestamp = random.Uint32()
	case 3:
		number = uint16(1000 + random.IntN(60000))
	case 4:
		timestamp, number, ssrc = random.Uint32(), uint16(random.Uint32()), 16+random.Uint32N(1000)
	case 5: // silence suppression, which is no fault
		n := 1 + random.IntN(15)
		packets, number = slices.Delete(packets, at, at+n), -uint16(n)
	}
	for i := range packets[at:] {
		p := &packets[at+i]
		p.Timestamp, p.Number, p.SSRC = p.Timestamp+timestamp, p.Number+number, p.SSRC+ssrc
	}
	return packets
}

// Network loses a share of the packets, doubles as many, and delays each by an exponential jitter.
func Network(random *rand.Rand, packets []Packet, lossShare, meanJitterMs float64) (arrived []Packet) {
	for _, p := range packets {
		copies := 1
		if x := random.Float64(); x < lossShare {
			copies = 0
		} else if x < 2*lossShare {
			copies = 2
		}
		for range copies {
			late := p
			late.ArrivedMs += meanJitterMs * random.ExpFloat64()
			arrived = append(arrived, late)
		}
	}
	return arrived
}

var be = binary.BigEndian

// UDP returns an IPv4 packet.
func (p Packet) UDP(payload []byte) []byte {
	udp := be.AppendUint16(be.AppendUint16(be.AppendUint16(nil, p.FromPort), p.ToPort), uint16(8+len(payload)))
	return p.IP(17, slices.Concat(udp, []byte{0, 0}, payload))
}

// IP returns an IPv4 packet of any protocol.
func (p Packet) IP(protocol byte, payload []byte) []byte {
	header := append(be.AppendUint16([]byte{0x45, 0}, uint16(20+len(payload))), 0, 0, 0, 0, 64, protocol, 0, 0, 192, 0, 2, p.FromHost, 192, 0, 2, p.ToHost)
	return append(header, payload...)
}

// RTP returns the packet without its network's headers.
func (p Packet) RTP() []byte {
	return append(be.AppendUint32(be.AppendUint32(be.AppendUint16([]byte{0x80, p.Type}, p.Number), p.Timestamp), p.SSRC), p.Payload...)
}

// File returns a pcap file of raw IP, in the order of arrival.
func File(streams ...[]Packet) []byte {
	const rawIP = 101
	return Framed(rawIP, func(p Packet) []byte { return p.UDP(p.RTP()) }, streams...)
}

// Framed is [File] for any link type.
func Framed(link uint32, frame func(Packet) []byte, streams ...[]Packet) []byte {
	words := func(file []byte, words ...uint32) []byte {
		for _, word := range words {
			file = be.AppendUint32(file, word)
		}
		return file
	}
	file, all := words(nil, 0xA1B2C3D4, 2<<16|4, 0, 0, 65535, link), slices.Concat(streams...)
	slices.SortStableFunc(all, func(a, b Packet) int { return cmp.Compare(a.ArrivedMs, b.ArrivedMs) })
	for _, p := range all {
		data, us := frame(p), int64(1e15+1000*p.ArrivedMs)
		file = append(words(file, uint32(us/1e6), uint32(us%1e6), uint32(len(data)), uint32(len(data))), data...)
	}
	return file
}

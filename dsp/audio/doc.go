// Package audio streams sound files as mono float32 samples, with full scale
// at ±1. Files of any length pass in constant memory, but for a few bytes to
// each packet of a capture.
//
// [Open] and [NewReader] read
//
//   - WAV of 8, 16, 24 and 32 bits, float, A-law and µ-law, with plain,
//     extensible, RF64 or big-endian (RIFX) headers;
//   - Sun AU in the same encodings;
//   - FLAC;
//   - G.711 RTP in pcap and pcapng, with a channel for each direction (see [Reader.Streams]);
//   - raw files, by [OpenAs] and [NewReaderAs], or known by the extensions of
//     Asterisk and FreeSWITCH: .al, .ul, .sln16, .PCMU and so on.
//
// A header that states no length, as one written to a pipe, is read to the end
// of the stream. Several channels are averaged unless one is selected. A file
// that is cut off gives what it holds; see [Reader.Warnings]. For any other compressed
// file the error gives the command that converts it.
//
// [NewWriter] writes WAV, AU and raw files, and [ContainerFor] chooses among
// them by a file's name. Samples read from 16-bit, 24-bit or G.711 files are
// written back exactly.
package audio

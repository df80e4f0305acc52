package fresh

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
)

// A server reads messages from its standard input: each is its length in four
// bytes, and then its text. It writes frames among whatever else it prints: each
// is frameMark, a kind, and then a message.
const frameMark = "\x1eheddle frame "

// kind says what a frame is.
type kind byte

const (
	ready        kind = 'y' // for requests
	refused      kind = 'r' // it will never be; the text says why
	began        kind = 'b' // the process with this ID has taken the request
	question     kind = 'q' // it waits for a message in reply
	note         kind = 'n'
	answered     kind = 'a'
	answeredLast kind = 'l' // and the server ends with that
	ended        kind = 'e' // a fork has, with this status
)

// keptOutput bounds what is kept of the other output, to say why a process died.
const keptOutput = 64 << 10

func appendMessage(to, text []byte) []byte {
	return append(binary.LittleEndian.AppendUint32(to, uint32(len(text))), text...)
}

func appendFrame(to []byte, k kind, text []byte) []byte {
	return appendMessage(append(append(to, frameMark...), byte(k)), text)
}

func writeMessage(w io.Writer, text []byte) error {
	_, err := w.Write(appendMessage(nil, text))
	return err
}

// readMessage reads no byte beyond the message, since the next is another process's.
func readMessage(r io.Reader) ([]byte, error) {
	var header [4]byte
	if _, err := io.ReadFull(r, header[:]); err != nil {
		return nil, err
	}
	size := int64(binary.LittleEndian.Uint32(header[:]))
	text := bytes.NewBuffer(make([]byte, 0, min(size, keptOutput)+bytes.MinRead))
	_, err := io.CopyN(text, r, size)
	return text.Bytes(), err
}

type frameReader struct {
	input *bufio.Reader
	other []byte // the start of the output since dropOutput that is in no frame
}

func newFrameReader(r io.Reader) *frameReader {
	return &frameReader{input: bufio.NewReaderSize(r, keptOutput)}
}

// next returns the next frame.
func (f *frameReader) next() (kind, []byte, error) {
	for matched := 0; matched < len(frameMark); {
		b, err := f.input.ReadByte()
		switch {
		case err != nil:
			return 0, nil, err
		case b == frameMark[matched]:
			matched++
			continue
		case b == frameMark[0]:
			f.keep([]byte(frameMark[:matched])...)
			matched = 1
			continue
		}
		f.keep([]byte(frameMark[:matched])...)
		f.keep(b)
		matched = 0
	}
	k, err := f.input.ReadByte()
	if err != nil {
		return 0, nil, err
	}
	text, err := readMessage(f.input)
	return kind(k), text, err
}

func (f *frameReader) keep(output ...byte) {
	if len(f.other) < keptOutput {
		f.other = append(f.other, output...)
	}
}

func (f *frameReader) dropOutput()    { f.other = f.other[:0] }
func (f *frameReader) output() string { return string(f.other) }

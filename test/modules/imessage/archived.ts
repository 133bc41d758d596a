/** A message's text as Messages stores it in `attributedBody`. */
export function archived(text) {
  const bytes = Buffer.from(text);
  const size = bytes.length < 128 ? 0 : bytes.length < 32768 ? 2 : 4;
  const length = Buffer.alloc(1 + size, { 0: bytes.length, 2: 0x81, 4: 0x82 }[size]);
  if (size) length.writeUIntLE(bytes.length, 1, size);
  const head =
    '\x04\x0bstreamtyped\x81\xe8\x03\x84\x01@\x84\x84\x84\x12NSAttributedString\x00\x84\x84\x08NSObject\x00\x85' +
    '\x92\x84\x84\x84\x08NSString\x01\x94\x84\x01+';
  return Buffer.concat([
    Buffer.from(head, 'latin1'),
    length,
    bytes,
    Buffer.from('\x86\x84\x02iI\x01', 'latin1'),
  ]);
}

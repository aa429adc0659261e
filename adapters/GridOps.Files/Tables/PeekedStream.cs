namespace GridOps.Files.Tables;

/// <summary>A stream whose first bytes can be looked at before it is read, and which fails once it has given more than a limit.</summary>
internal sealed class PeekedStream : Stream
{
    private const int MaxHeadBytes = 4 << 20;

    private readonly string _path;
    private readonly Stream _rest;
    private readonly long _maxBytes;
    private long _position;

    public PeekedStream(string path, Stream source, long maxBytes)
    {
        _path = path;
        _rest = source;
        _maxBytes = maxBytes;
        var head = new MemoryStream();
        var block = new byte[81_920];
        while (head.Length < MaxHeadBytes && ReadRest(block) is var count and > 0)
        {
            head.Write(block, 0, count);
        }

        Head = head.ToArray();
    }

    public byte[] Head { get; }

    public bool IsAllInHead => Head.Length < MaxHeadBytes;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => _position;
        set => throw new NotSupportedException();
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        int count;
        if (_position < Head.Length)
        {
            count = Math.Min(buffer.Length, Head.Length - (int)_position);
            Head.AsSpan((int)_position, count).CopyTo(buffer);
        }
        else
        {
            count = ReadRest(buffer);
        }

        _position += count;
        TextFile.RequireSize(_path, _position, _maxBytes);
        return count;
    }

    public byte[] ReadAll()
    {
        var all = new MemoryStream();
        CopyTo(all);
        return all.ToArray();
    }

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _rest.Dispose();
        }

        base.Dispose(disposing);
    }

    private int ReadRest(Span<byte> buffer)
    {
        try
        {
            return _rest.Read(buffer);
        }
        catch (InvalidDataException)
        {
            throw new BadInputException(_path, null, "its gzip data is damaged or cut short");
        }
    }
}

using System.Collections.Immutable;
using System.Threading.Channels;

namespace GridOps.Operations.Events;

/// <summary>A reader fell further behind than its buffer holds.</summary>
public sealed class SlowReaderException(int capacity) : Exception(Invariant($"The reader fell more than {capacity} messages behind."));

/// <summary>Hands each item to every listener without ever waiting for one. A listener that cannot keep up is cut off.</summary>
public sealed class Broadcast<T>(int capacity)
{
    private ImmutableList<Channel<T>> _listeners = [];

    public bool HasListeners => !_listeners.IsEmpty;

    /// <summary>Receives all that is published from now until it is disposed.</summary>
    public Listener<T> Listen()
    {
        var channel = Channel.CreateBounded<T>(capacity);
        ImmutableInterlocked.Update(ref _listeners, listeners => listeners.Add(channel));
        return new Listener<T>(channel.Reader, () => ImmutableInterlocked.Update(ref _listeners, listeners => listeners.Remove(channel)));
    }

    internal void Publish(T item)
    {
        foreach (var listener in _listeners.Where(listener => !listener.Writer.TryWrite(item)))
        {
            listener.Writer.TryComplete(new SlowReaderException(capacity));
        }
    }
}

public sealed class Listener<T>(ChannelReader<T> reader, Action leave) : IDisposable
{
    public ChannelReader<T> Reader { get; } = reader;

    public void Dispose() => leave();
}

using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace GridOps.Operations.Events;

/// <summary>
/// The latest items, held once for all who listen. Publishing never waits, and memory does not depend on the listeners: one that falls
/// too far behind misses items, and is told so.
/// </summary>
/// <param name="capacity">The weight that is kept.</param>
/// <param name="weigh">Null where each item weighs 1.</param>
public sealed class Feed<T>(int capacity, Func<T, int>? weigh = null)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<long, T> _items = [];
    private TaskCompletionSource? _arrival;
    private long _next;
    private int _weight;
    private int _listeners;

    public bool HasListeners => _listeners > 0;

    /// <summary>Receives what is published from now until it is disposed.</summary>
    public Listener Listen()
    {
        lock (_lock)
        {
            _listeners++;
            return new Listener(this, _next);
        }
    }

    internal void Publish(T item)
    {
        lock (_lock)
        {
            if (_listeners == 0)
            {
                return;
            }

            _items[_next++] = item;
            for (_weight += weigh?.Invoke(item) ?? 1; _weight > capacity && _items.Count > 1;)
            {
                _items.Remove(_next - _items.Count, out var oldest);
                _weight -= weigh?.Invoke(oldest!) ?? 1;
            }

            _arrival?.SetResult();
            _arrival = null;
        }
    }

    public sealed class Listener(Feed<T> feed, long position) : IDisposable
    {
        private long _position = position;
        private bool _isDisposed;

        /// <summary>Whether items were lost just before the one last read.</summary>
        public bool HasMissed { get; private set; }

        public bool TryRead([MaybeNullWhen(false)] out T item)
        {
            lock (feed._lock)
            {
                var place = Math.Max(_position, feed._next - feed._items.Count);
                if (!feed._items.TryGetValue(place, out item))
                {
                    return false;
                }

                (HasMissed, _position) = (place > _position, place + 1);
                return true;
            }
        }

        /// <summary>Completes when there is something to read.</summary>
        public Task WaitAsync(CancellationToken cancellation)
        {
            lock (feed._lock)
            {
                return _position < feed._next
                    ? Task.CompletedTask
                    : (feed._arrival ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task.WaitAsync(cancellation);
            }
        }

        public async IAsyncEnumerable<T> ReadAllAsync([EnumeratorCancellation] CancellationToken cancellation)
        {
            for (; ; await WaitAsync(cancellation))
            {
                while (TryRead(out var item))
                {
                    cancellation.ThrowIfCancellationRequested();
                    yield return item;
                }
            }
        }

        /// <summary>For a reader that catches up in another way.</summary>
        public void SkipToEnd()
        {
            lock (feed._lock)
            {
                _position = feed._next;
            }
        }

        public void Dispose()
        {
            lock (feed._lock)
            {
                if (!_isDisposed && --feed._listeners == 0)
                {
                    feed._items.Clear();
                    feed._weight = 0;
                }

                _isDisposed = true;
            }
        }
    }
}

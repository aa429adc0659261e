namespace GridOps.Operations.Queries;

/// <summary>The last few answers to a slow question, so that a screen which is fetched every second asks it once.</summary>
internal sealed class Memo<TKey, T>(int capacity)
    where TKey : notnull
{
    private readonly Lock _lock = new();
    private readonly List<(TKey Key, Task<T> Answer)> _answers = [];

    /// <summary>One that failed is asked again.</summary>
    public Task<T> GetAsync(TKey key, Func<Task<T>> ask)
    {
        lock (_lock)
        {
            _answers.RemoveAll(each => each.Answer.IsFaulted || each.Answer.IsCanceled);
            var known = _answers.Find(each => key.Equals(each.Key)).Answer;
            _answers.RemoveAll(each => each.Answer == known);
            _answers.Add((key, known ?? Task.Run(ask)));
            _answers.RemoveRange(0, Math.Max(0, _answers.Count - capacity));
            return _answers[^1].Answer;
        }
    }
}

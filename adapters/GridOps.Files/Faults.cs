using System.Collections;

namespace GridOps.Files;

/// <summary>Gathers what is wrong with an input. Reading ends at the hundredth fault, so a file of another kind is refused quickly.</summary>
internal sealed class Faults : IEnumerable<InputError>
{
    private const int Most = 100;

    private readonly HashSet<InputError> _seen = [];
    private readonly List<InputError> _errors = [];

    public int Count => _errors.Count;

    public void Add(InputError error)
    {
        if (_seen.Add(error))
        {
            _errors.Add(error);
            BadInputException.ThrowIfAny(Count >= Most ? _errors : []);
        }
    }

    public void AddRange(IEnumerable<InputError> errors) => errors.ToList().ForEach(Add);

    public IEnumerator<InputError> GetEnumerator() => _errors.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}

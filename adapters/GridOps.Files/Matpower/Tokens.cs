using System.Text.RegularExpressions;

namespace GridOps.Files.Matpower;

internal enum TokenKind
{
    Number,
    Name,
    Text,
    Symbol,
    LineEnd,
    End,
}

/// <summary>Whether space comes before it matters in a matrix, where <c>1 -2</c> is two cells and <c>1 - 2</c> is one.</summary>
internal readonly record struct Token(TokenKind Kind, string Text, int Line, bool FollowsSpace);

/// <summary>Something in a case file that cannot be evaluated.</summary>
internal sealed class ScriptException(int line, string cause) : Exception(cause)
{
    public int Line { get; } = line;
}

/// <summary>The words of a MATLAB script, without its comments and continuations.</summary>
internal sealed partial class Tokens
{
    /// <summary>Enough for about 150,000 buses.</summary>
    private const int MaxTokens = 8_000_000;

    private static readonly string[] Pairs = [".*", "./", ".^", "==", "~=", "<=", ">=", "&&", "||"];

    private readonly List<Token> _tokens = [];
    private int _next;

    public Tokens(string text)
    {
        var (number, depth) = (0, 0);
        foreach (var line in text.AsSpan().EnumerateLines())
        {
            number++;
            depth += line.Trim() is "%{" ? 1 : 0;
            if (depth == 0 && Split(line, number))
            {
                _tokens.Add(new Token(TokenKind.LineEnd, "the end of the line", number, true));
            }

            depth -= depth > 0 && line.Trim() is "%}" ? 1 : 0;
        }

        _tokens.Add(new Token(TokenKind.End, "the end of the file", number, true));
    }

    public Token Current => _tokens[_next];

    public Token Following => _tokens[Math.Min(_next + 1, _tokens.Count - 1)];

    public Token Take() => _tokens[Current.Kind == TokenKind.End ? _next : _next++];

    public bool Is(string text) => Current.Kind is TokenKind.Symbol or TokenKind.Name && Current.Text == text;

    public bool TryTake(string text) => Is(text) && Take().Kind != TokenKind.End;

    public void Expect(string text) => _ = TryTake(text) ? 0 : throw Fault($"expected '{text}', and found {Spelling.Quote(Current.Text)}");

    public string TakeName() =>
        Current.Kind == TokenKind.Name ? Take().Text : throw Fault($"expected a name, and found {Spelling.Quote(Current.Text)}");

    public ScriptException Fault(string cause) => new(Current.Line, cause);

    [GeneratedRegex(@"\A([0-9]+(\.(?![*/^.])[0-9]*)?|\.[0-9]+)([eEdD][-+]?[0-9]+)?")]
    private static partial Regex Number();

    [GeneratedRegex(@"\A[A-Za-z][A-Za-z0-9_]*")]
    private static partial Regex Name();

    [GeneratedRegex(@"\A('([^']|'')*'|""[^""]*"")")]
    private static partial Regex Quoted();

    private static int LengthOf(Regex form, ReadOnlySpan<char> text) =>
        form.EnumerateMatches(text) is var matches && matches.MoveNext() ? matches.Current.Length : 0;

    /// <summary>False where the line is continued.</summary>
    private bool Split(ReadOnlySpan<char> line, int number)
    {
        for (var isFirst = true; line.TrimStart() is [not ('%' or '#'), ..] rest; isFirst = false)
        {
            if (rest.StartsWith("..."))
            {
                return false;
            }

            var followsSpace = isFirst || rest.Length < line.Length;
            var isTranspose =
                rest[0] == '\'' && !followsSpace && _tokens[^1] is { Kind: not TokenKind.Symbol } or { Text: ")" or "]" or "}" };
            var (kind, length) =
                LengthOf(Number(), rest) is var digits and > 0 ? (TokenKind.Number, digits)
                : LengthOf(Name(), rest) is var letters and > 0 ? (TokenKind.Name, letters)
                : !isTranspose && LengthOf(Quoted(), rest) is var quoted and > 0 ? (TokenKind.Text, quoted)
                : (TokenKind.Symbol, rest.Length > 1 && Pairs.Contains(rest[..2].ToString()) ? 2 : 1);
            _ =
                _tokens.Count < MaxTokens
                    ? 0
                    : throw new ScriptException(number, Invariant($"it has more than {MaxTokens} numbers and words"));
            _tokens.Add(
                new Token(kind, (kind == TokenKind.Text ? rest[1..(length - 1)] : rest[..length]).ToString(), number, followsSpace)
            );
            line = rest[length..];
        }

        return true;
    }
}

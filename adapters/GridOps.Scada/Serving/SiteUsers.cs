using System.Security.Cryptography.X509Certificates;
using GridOps.OpcUa.Server;
using GridOps.Operations.Access;

namespace GridOps.Scada.Serving;

/// <summary>The API's credentials as OPC UA users: a token is the password of its name.</summary>
/// <param name="keys">Someone else keeps them fresh.</param>
/// <param name="log">Is told of refusals, a few times a minute at most.</param>
internal sealed class SiteUsers(KeyRing keys, Action<string> log) : IUsers
{
    private const int MaxLogged = 5;
    private const int MaxLength = 500;

    private readonly HashSet<string> _logged = [];
    private long _countedFrom;

    public ServerUser? Find(string name, string password) =>
        keys.Find(CredentialKind.Token, password) is { } token && token.Name == name ? UserOf(token) : null;

    public ServerUser? Find(X509Certificate2 certificate) => keys.Find(certificate) is { } known ? UserOf(known) : null;

    public void NoteRefusal(string why)
    {
        lock (_logged)
        {
            if (TimeProvider.System.GetElapsedTime(_countedFrom) > TimeSpan.FromMinutes(1))
            {
                _countedFrom = TimeProvider.System.GetTimestamp();
                _logged.Clear();
            }

            if (_logged.Count < MaxLogged && _logged.Add(why))
            {
                log(string.Concat(why.Take(MaxLength).Select(letter => char.IsControl(letter) ? ' ' : letter)));
            }
        }
    }

    private ServerUser UserOf(Credential credential) =>
        new(credential.Name, credential.Role >= Role.Operator, () => keys.IsStillValid(credential));
}

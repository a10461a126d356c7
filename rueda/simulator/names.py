"""Invented people, firms and securities. Identifiers come from ranges that nobody has been given."""

from random import Random

from stdnum import isin
from stdnum.co import nit

_FIRMS = (
    "Andina Valores|Caribe Bursátil|Ceiba Comisionista|Nevado Capital|Orinoco Valores|Páramo Bolsa|Guadua Valores|"
    "Tayrona Capital|Macarena Bursátil|Cocuy Comisionista|Sabana Valores|Baudó Capital|Chicamocha Bolsa|"
    "Frailejón Valores|Guatavita Capital|Sinú Bursátil|Tatacoa Valores|Quimbaya Bolsa|Arrayán Capital|"
    "Yarumo Valores"
)
_COMPANIES = (
    "PETROANDE Petróleos del Ande|BANCEIBA Banco Ceiba|CEMNEVADO Cementos Nevado|TEXTIRIO Textiles del Río|"
    "ENERSABANA Energía de la Sabana|GASLLANO Gas del Llano|ALIMCAUCA Alimentos del Cauca|"
    "SEGCONDOR Seguros Cóndor Real|MINCOCUY Minera Cocuy|AEROTUCAN Aerolíneas Tucán|"
    "TELEGUADUA Telecomunicaciones Guadua|ACEROSINU Aceros del Sinú|CAFEYARUMO Cafés Yarumo|"
    "PUERTOSOL Puertos del Sol|VIASANDES Vías de los Andes|PAPELTOTA Papeles de Tota|QUIMIBAUDO Química Baudó|"
    "GRUPOCHIA Grupo Luna de Chía"
)
FIRMS = _FIRMS.split("|")
COMPANIES = _COMPANIES.split("|")
_GIVEN = "Ana|Andrés|Camila|Carlos|Diana|Felipe|Gloria|Iván|Julián|Laura|Lucía|Marta|Nicolás|Óscar|Paula|Sofía|Tomás"
_FAMILY = (
    "Acosta|Argüello|Beltrán|Cárdenas|Castaño|Duque|Gómez|Henao|Ibáñez|Londoño|Mejía|Muñoz|Ospina|Patiño|Peña|"
    "Quintero|Restrepo|Ríos|Salcedo|Suárez|Téllez|Uribe|Vélez|Zuluaga"
)


class Names:
    def __init__(self, random: Random) -> None:
        self.random = random
        self._used = set[int]()

    def person(self) -> str:
        return " ".join(self.random.choice(names.split("|")) for names in (_GIVEN, _FAMILY, _FAMILY))

    def company(self) -> str:
        trade = self.random.choice(["Inversiones", "Comercializadora", "Constructora", "Agropecuaria", "Fondo"])
        first, second = self.random.sample(_FAMILY.split("|"), 2)
        return f"{trade} {first} {second} S.A.S."

    def card(self) -> str:
        return f"199{self._digits()}"

    def nit(self) -> str:
        body = f"99{self._digits()}"
        return f"{body}-{nit.calc_check_digit(body)}"

    def isin(self) -> str:
        body = f"COZ0{self._digits()}"
        return body + isin.calc_check_digit(body)

    def _digits(self) -> str:
        """Seven digits that no other identifier has."""
        number = self.random.randrange(10**7)
        while number in self._used:
            number = self.random.randrange(10**7)
        self._used.add(number)
        return f"{number:07}"
